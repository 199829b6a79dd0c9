"""What the name of a column suggests that it holds."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from ..units import UNITS

_SUGGESTS = {
    "arrival": r"arr|arriv\w*|ankunft\w*|llegada|chegada|aankomst",
    "end": r"end(s|ed|ing)?|exit|dep|depart\w*|finish\w*|discharge\w*|stop|out|left|to|until|bis",
    "start": r"start\w*|begin\w*|entry|from|von|desde|début",
    "finish": (
        r"closed?|resolved|resolution|complet\w*|done|drop\w*|checkout|leave|leaves|leaving|exited"
        r"|stopped|returned|disconnect\w*|released?|fin|salida|hasta"
        r"|\w*ende|(out|end|stop|exit|finish)(time|date)"
    ),
    "taken": r"served|answer\w*|seen|called|taken|assigned|accepted|attended|\w*beginn|inicio",
    "gap": r"inter|inter?arr\w*|iats?|gaps?|between|headways?|m?tba|spacing|zwischen\w+",
    "came": r"in|enter|entered|joined|checkin|intime",
    "whole": r"system|sojourn|total|turnaround|throughput|stay|los",
    "stamp": r"at|when|created|opened|received|logged|submitted",
    "mean": r"mean|avg|average|mtba|expected",
    "length": r"times?|length|len|span|spent|taken|elapsed|latency",
    "case": (
        r"id|no|nr|num|number|ref|reference|key|case\w*|ticket\w*|order\w*|transaction\w*|txn"
        r"|invoice\w*|receipt\w*|bill|incident|issue|visit|encounter|patient|customer|job|basket"
    ),
    "resource": r"servers?|agents?|staff|cashier|till|counter|lane|line|desk|store|site|room",
    "staff": r"servers?|agents?|staff\w*|beds?|positions?|duty|headcount|people|person\w*|fte",
    "session": r"sessions?|sitting|watch|observation",
    "date": r"dates?|datum|fecha|datetime|timestamp|yymmdd|yyyymmdd|dt",
    "day": r"dates?|days?|period|replication|rep|run|session|weekday|sheet|heading|tag|jour|d[ií]a",
    "hour": r"hours?|hr|hh|stunde|heure|hora",
    "time": r"times?|timestamp|datetime|epoch|ts|t|clock|seconds|minutes|hhmm|hhmmss",
    "count": (
        r"n|counts?|calls|arrivals|volume|attendances?|visits|visitors|customers|patients|orders"
        r"|vehicles|freq|frequency|total|offered|demand|anzahl|passengers|admissions|requests"
    ),
    "row": r"rows?|lines?|items?|events?|index|log|entry|records?|seq\w*|uu?id|unnamed|column",
    "rate": r"rates?|lambda|intensity|λ",
    "duration": (
        r"dur|\w*duration\w*|service|servicetimes?|serv|ser|svc|talk|talktime|handle|handling|los|stay"
        r"|processing|\w*dauer|aht|treatment|consultation|dur[ée]e|duraci[oó]n|durata"
    ),
    "wait": r"wait\w*|delay|before|elapsed|hold",
    "queue": r"wait\w*|queue\w*|queuing|q|asa|warte\w*|wacht\w*|espera|attente|attesa",
    "size": r"length|size|number|num|position|people|ahead|name",
    "outcome": r"outcomes?|status|result|disposition|state",
    "gave_up": r"aband\w*|reneg\w*|balk\w*|hung|hangup|lwbs|gave|unanswered|missed|lost",
    "served": r"answered|served|seen|handled",
    "label": (
        r"id|no|nr|index|rownames|unnamed|code|type|year|month|week|weekday|dow|holiday|age|level"
        r"|lane|line|priority|servers?|agents?"
    ),
}


@lru_cache(maxsize=4096)
def suggests(column: str, *roles: str) -> bool:
    """Whether a word of the column's name points to one of the roles."""
    column = re.sub(r"(?i)(speed.of|time.to).answer", "wait", column)
    column = re.sub(r"(?i)(since|after|from).?(the.)?(last|prev(ious)?|prior)", " gap ", column)
    pattern = "|".join(_SUGGESTS[role] for role in roles)
    return any(re.fullmatch(pattern, word) for word in words(column))


def named(columns: Iterable[str], *roles: str, but: tuple[str, ...] = ("label",)) -> list[str]:
    return [each for each in columns if suggests(each, *roles) and not suggests(each, *but)]


def is_familiar(heading: str) -> bool:
    return suggests(heading[:200], *_SUGGESTS)


def words(name: str) -> list[str]:
    """The words of a column name: "arrivalTime_s" has arrival, time and s."""
    name = re.sub(r"(?i)(time|duration|talk|service|wait)(secs?|mins?|hrs|hours)\b", r"\1 \2", name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+", name.lower())


def sixtieths_in(name: str) -> str | None:
    """The larger unit, if a column name states two, as in "talk (mm:ss)" or "stay (h.min)"."""
    found = re.search(r"(?i)(?<![a-z:])(m+|mins?|h+|hrs?)[:.](s+|secs?|m+|mins?)(?![a-z:.])", name)
    return {"ms": "min", "hm": "h"}.get((found[1][0] + found[2][0]).lower()) if found else None


def is_length(name: str) -> bool:
    """Whether a name states a unit of time that is not the "per hour" of a rate."""
    parts = words(name.replace("/", " per "))
    per = any(a in ("per", "a", "an", "each") and b in UNITS for a, b in pairwise(parts))
    return bool(unit_in(name) and not per and not suggests(name, "rate", "count"))


def unit_in(name: str) -> str | None:
    """The unit that a column name states, as in "talk (s)" or "minutes since opening"."""
    if unit := sixtieths_in(name):
        return unit
    parts = words(re.sub(r"(?i)(?<=\w)(\(s\)|'s)|\b(of|per)[ _]day|_(of|per)_day", "", name))
    if re.search(r"(?i)(time|dur|duration|service|talk)\(s\)", name):
        return "s"
    # A short word such as "min" or "s" is a unit only at the end.
    parts = [word for word in parts if len(word) > 4] + parts[-1:] * (len(name) > 2)
    found = {UNITS[word] for word in parts if word in UNITS and word != "day"}
    return found.pop() if len(found) == 1 else None
