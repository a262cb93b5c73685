"""The live page of `traitcomm explore`. `widgets`, `panels`, `page` and `server` need Bokeh."""
