from ..frame.story import Challenge, Goal, Guess, Step, Story

_HOURS, _DAYS = "Variance ÷ mean, intervals", "Variance ÷ mean, totals"

STORY = Story(
    question="Are the arrivals really Poisson?",
    sliders=("days",),
    cover=(1, {"busyness": 0.2}),
    steps=(
        Step(
            "Variance should equal the mean",
            """Most simulations assume Poisson arrivals, whose counts have a variance equal to their
            mean. Each dot is variance ÷ mean for one hour's counts over 30 days, so it should be
            near 1.""",
            charts=1,
            figures=(_HOURS,),
        ),
        Step(
            "What chance alone does",
            """These arrivals are truly Poisson, and still the dots scatter. About one in twenty
            falls outside the band, so one or two are no cause for alarm. Press **Draw new data** a
            few times to get a feel for it.""",
            controls=("Draw new data",),
            charts=1,
            figures=(_HOURS, "p-value"),
        ),
        Step(
            "Appointments",
            """Poisson arrivals suit people who turn up independently of each other. Now let them
            book, so that the gaps between them are more even.""",
            controls=("variability",),
            charts=1,
            figures=(_HOURS, "p-value"),
            guess=Guess(
                "Where do the dots go?",
                ("Up", "Nowhere", "Down"),
                2,
                """Even gaps give nearly the same count every day. A Poisson model would invent
                queues that this system does not have.""",
                {"variability": 0.3},
            ),
        ),
        Step(
            "Busy days",
            """More often the trouble is the weather, or the news. Suppose that whole days are about
            20% busier or quieter than usual. The second chart tests the running total since
            midnight.""",
            {"variability": 1},
            controls=("busyness",),
            guess=Guess(
                "Which chart will show it clearly?",
                ("The hours", "The running total", "Both"),
                1,
                """In one hour, 20% is lost in the noise. But a busy day lifts all its hours
                together, so it adds up. A Poisson model would miss the worst days, when queues are
                longest.""",
                {"busyness": 0.2},
            ),
        ),
        Step(
            "Challenge: fool the hourly check",
            "Make arrivals that look Poisson hour by hour, and are far from it.",
            {"busyness": 0, "days": 100},
            controls=("variability", "busyness"),
            challenge=Challenge(
                (
                    Goal(
                        "A ratio of 0.9 to 1.1 for the intervals", _HOURS, at_least=0.9, at_most=1.1
                    ),
                    Goal("A ratio of 3 or more for the totals", _DAYS, at_least=3),
                ),
                {"busyness": 0.2, "variability": 0.8},
                "Two faults can cancel within the hour. Always check the daily totals too.",
            ),
        ),
    ),
    reading={
        "Why it matters": """
            Appointments make counts steadier than Poisson. Groups, or days that are busy
            throughout, make them more variable, which is called *overdispersion* and is common in
            real data. Then Poisson formulas claim to know the rate better than they do, and a
            Poisson simulation tends to understate the queues.""",
        "How to read the check": """
            The first chart shows variance ÷ mean for each hour, and the band holds about 19 points
            in 20 if the arrivals are Poisson. The second shows the same ratio for the running total
            since midnight, and ends at the ratio for whole days.

            The p-value combines the evidence from the hours and the daily totals. A value under
            0.05 counts against Poisson arrivals. A larger one does not prove them, especially with
            few days.""",
    },
)
