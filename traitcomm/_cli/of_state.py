"""The commands that ask about one state and have no options of their own, made from `KINDS`."""

from collections.abc import Callable

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import ResultArgument, SteadyOption, TimeOption
from traitcomm._cli.sources import Source, check_time
from traitcomm._kinds import KINDS


def state_command(name: str) -> Callable[..., None]:
    def command(
        source: ResultArgument, job: Job, time: TimeOption = None, steady: SteadyOption = False
    ) -> None:
        given = Source.read(source, job.overrides, steady)
        check_time(time, given)

        from traitcomm._results.reopen import check_state

        check_state(given.found, time)
        KINDS[name].check_source(given.found)
        job.finish(getattr(tc, name)(given.result(), time))

    return command
