"""The options of an assessment, declared once for the command line and the stock file.

A new field of AssessmentSettings, Future or Output needs one line here to be a flag and a key.
Nothing heavy is imported, so that `--help` answers at once.
"""

from pathlib import Path

from humpback.app.tables.options import FILES, Option
from humpback.assessment.settings import AssessmentSettings


def _setting(name: str, holds: type, metavar: str, text: str) -> Option:
    return Option(name, holds, metavar, text, default=getattr(AssessmentSettings, name))


def _prior(name: str, text: str) -> Option:
    return Option(name, float, "LOW HIGH", text, pair=True)


# A flag gives one of these as two bounds. A stock file may also give a number, or a family.
PRIORS = (
    _prior("process_error", "Good and bad years: the prior on the SD of yearly log shocks."),
    _prior("extra_cv", "The prior on survey error beyond the stated CVs."),
    _prior("start_depletion", "The prior on N/K in the first year.  [default: 1]"),
    _prior("abundance_prior", "The prior on abundance.  [default: wide enough for the surveys]"),
    _prior("r_prior", "A prior on r. --r-min and --r-max, if given, cut it off."),
    _prior("z_prior", "A prior on z."),
    _prior("msyl_prior", "Or one on the MSY level, as a share of K."),
    _prior("scale_prior", "A prior on the scale of each relative series."),
)
# What `--prior` calls each.
PRIOR_ON = {o.name.removesuffix("_prior").replace("_", "-"): o.name for o in PRIORS}
BY_SERIES = ("extra_cv", "scale_prior")  # a stock file may give these for each series by name
# A first and a last year, and then a prior.
CHANGES = (
    Option(
        "capacity_change",
        float,
        "FIRST LAST LOW HIGH",
        "The capacity moves from K to f K over these years. The bounds are on f.",
    ),
    Option(
        "die_off",
        float,
        "FIRST LAST LOW HIGH",
        "A share of the stock, between these bounds, dies in each of these years.",
    ),
)
MODEL = (
    _setting("z", float, "Z", "The shape of density dependence."),
    _setting("r_min", float, "R", "The lower bound of the prior on r."),
    _setting("r_max", float, "R", "The upper bound on r: 0.1 is 10% a year."),
    *PRIORS,
    _setting(
        "prior_year",
        int,
        "YEAR",
        "The year of the prior on abundance.  [default: the latest absolute survey]",
    ),
    _setting("start_year", int, "YEAR", "Start here, and ignore earlier catches."),
    _setting("floor", float, "N", "The fewest whales that there can have been."),
    _setting(
        "year", int, "YEAR", "The year to report depletion in.  [default: the last with data]"
    ),
)
TWO_SEX = (
    Option("two_sex", bool, "", "Model the sexes apart. Sex ratios, or any flag below, imply it."),
    Option(
        "ratio_period",
        int,
        "FIRST LAST",
        "Unsexed catches take the sex ratio of these years.  [default: all]",
        pair=True,
    ),
    Option("p", float, "P", "Fix the proportion of females that a survey can see."),
    Option("p_prior", float, "LOW HIGH", "Or estimate it, between these bounds.", pair=True),
    Option("as_printed", bool, "", "Recruit females from males, as the note's equation 3 does."),
    Option("deaths", float, "D", "The share of each sex that dies naturally each year."),
)
SAMPLING = (
    _setting("draws", int, "N", "The number of draws from the posterior."),
    _setting("seed", int, "S", "The same seed gives the same result."),
)
FUTURE = (
    Option(
        "future_catch", float, "N", "Project under this catch; repeat for each year.", many=True
    ),
    Option("future_years", int, "N", "The years to project.  [default: 20]"),
    Option("future_female_share", float, "F", "Females in that catch.  [default: 0.5]"),
    Option("catch_option", float, "N", "A row of the decision table; repeat for more.", many=True),
    Option("risk", float, "P", "Give the largest catch with this risk of ending below MSYL."),
    Option("recovery_factor", float, "F", "Give the potential biological removal (PBR)."),
)
OUTPUT = (
    Option("name", str, "TEXT", "The stock's name, for the report."),
    Option("species", str, "TEXT", "The species, if the name does not say that it is a humpback."),
    Option("maximum_likelihood", bool, "", "Give the maximum-likelihood estimates too."),
    Option("report", Path, "DIR", "Write a report into this folder."),
    Option("export", Path, "FILE", "Write the draws to FILE.csv, or to FILE.nc for ArviZ."),
)
SETTINGS = MODEL + CHANGES + TWO_SEX + SAMPLING + FUTURE + OUTPUT

TREND = (
    Option("first_year", int),
    Option("last_year", int),
    Option("rate", float),
    Option("se", float),
)
TREND_DF = Option("df", float)
FILE = Option("file", Path)
COVARIANCE = Option(
    "log_covariance", Path, "FILE", "The covariance matrix of one series' log estimates."
)
PERIODS = Option("period_multipliers", float)
READING = FILES | {"surveys": (COVARIANCE, *FILES["surveys"])}  # each of these is a flag too

PRIOR_WEIGHT = Option("prior_weight", float)
SHARED_BY_SCENARIOS = ("format", "scenarios", "year", *(option.name for option in OUTPUT))
# Each says the same thing in another way, so a change to one sets the others aside.
RIVALS = ({"p", "p_prior"}, {"z", "z_prior", "msyl_prior"})
