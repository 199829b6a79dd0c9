"""This page's steps are the explorer's own, so its story only sets the scene."""

from ..frame.story import Step, Story

STORY = Story(
    question="How far can you trust a simulation of your own system?",
    sliders=(),
    cover=(1, {}),
    steps=(
        Step(
            "From a file to an honest answer",
            """Open a CSV file or a spreadsheet of arrivals or counts, and follow the numbered steps
            to an answer and its error. Until you do, they run on four weeks of synthetic calls.""",
        ),
    ),
    reading={
        "How to read the steps": """
            In **File**, make sure that the days, hours and columns are the ones you meant, and read
            any warnings. The chart of daily totals shows up holidays and missing days. In
            **Poisson?**, a ratio well over 1 means that the days differ by more than chance.

            Your data come with no true rate, so in **Fit** judge each curve against the dots, or
            tick **Score the fits on held-out days**. **Answer** gives the honest interval, which is
            the one to report, and **Match?** sets the model beside your days. **Budget** says
            whether more data or more computing would help.""",
        "Predict: will the sample pass the Poisson check?": """
            No. Its daily totals show that weekends are much quieter than weekdays, so they vary far
            more than Poisson counts would.""",
        "Challenge: make it pass. Open this for one way": """
            In **File**, type Mon-Fri in **Weekdays** and press Enter. The weekdays share one rate.
            When a check fails, look first for different kinds of day. Real data may still fail,
            and then the fits use wider standard errors.""",
    },
)
