from ..frame.story import Challenge, Goal, Guess, Step, Story

STORY = Story(
    question="Can a simulation be precise and still wrong?",
    sliders=("size", "replications"),
    cover=(0, {"view": "pile"}),
    steps=(
        Step(
            "A car park",
            """Cars arrive at 5 an hour and stay for an hour, so on average 5 are parked. A planner
            who does not know that simulates the car park to find out.""",
            # A typical day. The one of the study that follows opens with twelve cars.
            {"view": "system", "seed": 1},
        ),
        Step(
            "All that the planner knows",
            """Nobody hands a planner the true rates. Someone stood at the gate and timed 100 gaps
            between cars, and 100 stays. Press **Draw new data** to see what they might have noted
            on another day.""",
            {"view": "data", "seed": 6},
            controls=("Draw new data",),
        ),
        Step(
            "A fit to the observations",
            """The planner fits a curve to each set, and the simulation draws its cars from those
            curves. They are close to the dashed truth, but they follow the observations, luck and
            all.""",
            {"view": "fit"},
            controls=("size",),
        ),
        Step(
            "An answer from the fit",
            """One run of the simulation is a *replication*. Runs differ, so the planner averages
            20 and reports the *usual* 95% interval. It is wide, but computing is cheap.""",
            {"view": "answer", "replications": 20},
            controls=("replications",),
            figures=("Usual interval", "Truth"),
            guess=Guess(
                "With 10,000 replications, what will the interval close in on?",
                ("The truth, 5", "Some other number", "It stays wide"),
                1,
                """It closes in on 5.7, which is right for the *fitted* car park. Every run shares
                the same fit, so no amount of averaging cancels its error. That error is *input
                uncertainty*.""",
                {"replications": 10_000},
                hides=("What the fit implies",),
            ),
        ),
        Step(
            "Was that just bad luck?",
            """Imagine 100 planners. Each collects their own observations, fits them, runs 500
            replications and reports a 95% interval.""",
            {"replications": 500},
            figures=("Usual intervals that cover", "Truth"),
            guess=Guess(
                "How many of the 100 intervals will cover the truth?",
                ("About 95", "About 60", "About 20"),
                2,
                """Each planner's answer drops onto the pile. The pile is about seven times as wide
                as one interval, because the intervals allow for the luck of the runs and not for
                the luck of the data.""",
                {"view": "pile"},
            ),
        ),
        Step(
            "An honest interval",
            """The width of that pile can be estimated from one planner's data. Adding it gives the
            *honest* interval, which does cover about 95 times in 100.""",
            {"view": "intervals"},
            controls=("size",),
            charts=1,
            guess=Guess(
                "What would halve the honest interval?",
                ("4 times the replications", "Twice the data", "4 times the data"),
                2,
                """Four times the data halve it on average, and with these 400 observations it does
                a little better. Replications buy precision, but only data bring the answer closer
                to the truth.""",
                {"size": 400},
            ),
        ),
        Step(
            "Challenge: make the usual interval true",
            "Here are 100 studies again. Can the usual intervals keep most of their promise?",
            {"size": 100, "repeat": True},
            controls=("size", "replications"),
            challenge=Challenge(
                (
                    Goal("At least 80% of them cover", "Usual intervals that cover", at_least=80),
                    Goal("At least 100 replications", "replications", at_least=100),
                ),
                {"size": 5000, "replications": 100},
                """The usual interval is right only while the data are so plentiful, or the runs so
                few, that simulation noise is the larger error.""",
            ),
        ),
    ),
    reading={
        "Two kinds of error": """
            A simulation estimates its inputs from m observations of each, and then averages n
            replications. *Simulation noise* comes from making only n runs. *Input uncertainty*
            comes from having only m observations: other data would have given other estimates, and
            another answer. Every run shares the same estimates, so averaging runs cannot cancel
            their error.""",
        "How to read the intervals": """
            Three 95% intervals are drawn around the same estimate, with a dashed line at the truth.
            The *usual* interval, which simulation software normally reports, allows for simulation
            noise alone. The middle one shows input uncertainty alone. The *honest* interval allows
            for both. An interval covers the truth if the dashed line passes through it.

            The chart beside them divides the input uncertainty between the arrival data and the
            service data, which here are the lengths of stay. Each accounts for about half.""",
    },
)
