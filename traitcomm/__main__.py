from traitcomm._cli.app import main

main()
