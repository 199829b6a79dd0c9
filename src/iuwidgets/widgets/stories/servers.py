from ..frame.story import Challenge, Goal, Guess, Step, Story

_OWN = ("Server-hours", "Intervals missed")

STORY = Story(
    question="How many servers, and when?",
    sliders=("size", "target"),
    cover=(0, {"plan": "lean"}),
    steps=(
        Step(
            "A help line",
            """A synthetic help line wants at most 20% of its callers to wait over half a minute, in
            every hour. It has nine agents, or *servers*, on all day, and you can drag any shift up
            or down.""",
            figures=_OWN,
        ),
        Step(
            "Move the hours to the calls",
            """Nine agents are too many at opening time and too few at the peaks, where the share of
            late callers in the second chart crosses the target. That roster costs 108
            server-hours.""",
            controls=("plan",),
            figures=_OWN,
            guess=Guess(
                "What does it cost to meet the target in every hour?",
                ("About the same", "10% more", "25% more"),
                0,
                """The *lean* roster only moves the hours about. It keeps a few agents more than
                would be busy on average, and follows the demand.""",
                {"plan": "lean"},
            ),
        ),
        Step(
            "But the demand is an estimate",
            """The lean roster just meets the target at the *fitted* inputs, and they come from ten
            days. The blue band allows for their error, and in most hours it reaches over the
            target.""",
            figures=_OWN,
            guess=Guess(
                "What does it cost to be 90% sure that no hour misses?",
                ("Nothing", "About 10% more", "About 50% more"),
                1,
                """About one more agent in each hour. That is the price of not knowing the inputs,
                and it is paid every day.""",
                {"plan": "assured"},
            ),
        ),
        Step(
            "What data are worth",
            "The help line could wait, and make its roster from 60 days of records in place of 10.",
            controls=("size",),
            guess=Guess(
                "What happens to that price?",
                ("It stays", "It halves", "Most of it goes"),
                2,
                """The assured roster is now close to the lean one. This is input uncertainty in a
                manager's units: hours of staff that data can save.""",
                {"size": 60},
            ),
        ),
        Step(
            "Challenge: a roster of your own",
            "Drag the shifts, or use the arrow keys on them. Take from the quiet hours first.",
            {"plan": "own", "size": 10},
            controls=("roster",),
            figures=_OWN,
            challenge=Challenge(
                (
                    Goal("No interval missed", "Intervals missed", at_most=0),
                    Goal("At most 110 server-hours", "Server-hours", at_most=110),
                    Goal("A target of 20% or less", "target", at_most=0.2),
                    Goal("A roster of your own", "plan", equals="own"),
                ),
                {"roster": "6 10 12 11 9 8 9 10 10 9 7 6"},
                "It holds at the fitted inputs. The band shows how far you can rely on that.",
            ),
        ),
    ),
    reading={
        "Lean and assured rosters": """
            A *lean* roster meets the target in every interval at the fitted inputs, with few
            server-hours. Those inputs are estimates, so in the real system it will often miss. An
            *assured* roster meets it with a chosen probability, allowing for their error. The
            difference between the two is the most that more data could save.""",
        "How to read the roster": """
            The first chart sets the servers against the number who would be busy if nobody had to
            wait. The second shows the measure in each interval against the target, with a 95% band
            for its mean and the range of eight days in ten. **Keep this roster** holds one on the
            charts, to compare the next with.""",
    },
)
