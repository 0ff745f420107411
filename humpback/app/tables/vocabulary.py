"""Every word that the readers understand, without case or accents, as `cells.words` gives it."""

from collections.abc import Set

Words = frozenset[str]


def vocabulary(text: str) -> Words:
    return frozenset(text.split())


def is_named(name: Words, key: Set[str], filler: Set[str]) -> bool:
    """Whether a name has one of the `key` words, and otherwise only `filler`."""
    return bool(name & key) and name <= key | filler


# What a column holds

YEAR = vocabulary("year years yr season seasons ano anio annee jahr ar temporada 年 год")
DATE = vocabulary("date dates datum dato fecha")
TIME = YEAR | DATE | vocabulary("period day days month mon week time start end from to era")
CATCH = vocabulary(
    "catch catches caught kill kills killed take taken harvest removals landed landings "
    "captura capturas capture captures fangst"
)
COUNT = vocabulary("n no num number numbers whales count numero nombre cantidad anzahl antall")
COUNTED = CATCH | COUNT | {"of", "sex"}  # what may stand beside "males" or "catch" in a name
TOTAL = vocabulary("total totals all")
MALE = vocabulary("m male males macho machos ♂")
FEMALE = vocabulary("f female females hembra hembras femelle femelles ♀")
UNSEXED = vocabulary("u unk unknown unsexed undetermined unspecified")
SEX = vocabulary("sex sx sexo sexe gender geschlecht kjønn")
JOINED = vocabulary("both combined pooled")
LOW, HIGH = vocabulary("low lower min minimum"), vocabulary("high upper max maximum")
ESTIMATE = vocabulary(
    "estimate estimates estimated est n nhat abundance abund abundancia population pop index"
)
RELATIVE = vocabulary("relative relativa relativo relativ rel index indices indice ia cpue spue")
ONE_WHALE = SEX | vocabulary("length len lengths foetus fetus lat latitude lon long longitude age")
SPECIES = vocabulary("species sp spp taxon taxa especie especies espece art specie вид")
EFFORT = vocabulary("effort boats catchers vessels ships hours km nm transects")
NOT_A_TALLY = (
    ONE_WHALE
    | EFFORT
    | SPECIES
    | vocabulary("day days month mon week id code serial limit quota cv se size price")
)

# Units

MULTIPLES = {
    100: vocabulary("hundred hundreds cientos centenas centaines hundert hundre сотни"),
    1000: vocabulary(
        "thousand thousands thous thou ths thsd millares milhar milhares millier milliers tausend "
        "tausende tausenden tsd tusen tusental tusind tusinde duizend duizenden duizendtallen "
        "migliaia tys tuhatta þusund тыс тысяч тысячи тысячах 千 千頭 千头"
    ),
    10**6: vocabulary("million millions millones milhoes millionen mio mln млн"),
}
THOUSAND_IN_A_HEADER = vocabulary("k mil miles mille")  # in a sentence, these mean other things
OTHER_UNITS = vocabulary(
    "tonne tonnes ton tons tonn tonnen tonner tonnage tonelada toneladas tonnellate kilotonnes kg "
    "kgs kilograms lb lbs pounds barrel barrels bbl bbls barril barriles barris barils gallons "
    "tuns casks hogsheads quintals bwu biomass biomasa biomasse cumulative accumulated "
    "logarithm logarithms logarithmic dozens тонн тонны тоннах トン 吨"
)
RUNNING = vocabulary("cumulative accumulated cum running")
PERCENT = vocabulary("% percent percentage percentages pct porcentaje pourcentage prozent prosent")
OTHER_UNITS_IN_A_HEADER = PERCENT | vocabulary(
    "t mt kt kilo т oil baleen weight wt mass yield log ln lg per rate proportion share fraction "
    "cum running cpue km tens density densidad densite"
)
UNIT = vocabulary("unit units unidad unidades unidade unite unites einheit enhet uom scale")

# Precision

CV = vocabulary("cv cvs coefficient coef variation rse")
COMPONENTS = vocabulary("g f esw eshw calves rate growth")  # g(0) and others with their own CV
SE = vocabulary("se sd std stderr sterr stdev stddev")
LOG = vocabulary("log ln logarithm logarithms logarithmic logs logged logn lnn sdlog selog logse")
INTERVAL = vocabulary("ci cis cl cri hpd interval intervals conf confidence credible")
ENDS = {
    "lower": vocabulary("lower low lo lwr l lcl lci lb ll"),
    "upper": vocabulary("upper high hi upr u ucl uci ub ul"),
}
INTERVAL_FILLER = INTERVAL | vocabulary("% limit limits bound q p pct percentile quantile th")


def precision_role(name: Words) -> str | None:
    """The kind of precision that a header names: "cv", "se", "lower" or "upper"."""
    if name & {"cv", "rse"} or {"coefficient", "variation"} <= name:
        return None if name & {"2", "squared", "add", "additional"} else "cv"
    if name & (SE | {"sdlog", "selog", "logse"}) or ("standard" in name and len(name) > 1):
        return "se"
    letters = name - numerals(name) - INTERVAL_FILLER
    for end, names in ENDS.items():
        if name & (names - {"l", "u"}) or (letters and letters <= names):
            return end
    tails = [float(n) for n in numerals(name)]  # quantiles, as 2.5% or q95
    if len(tails) == 1 and name - numerals(name) <= INTERVAL_FILLER - INTERVAL | {"x"}:
        return "lower" if tails[0] <= 25 else "upper" if 75 <= tails[0] < 100 else None
    return None


def numerals(name: Words) -> Words:
    return frozenset(word for word in name if word[0] in "0123456789" and word.isascii())


# What sorts rows into kinds

STOCK = vocabulary("stock stocks population subpopulation substock poblacion bestand")
FLAGS = vocabulary("use include exclude")
VERSION = FLAGS | vocabulary("scenario variant version hypothesis option variable quantity measure")
CORRECTED = vocabulary("corrected corr adjusted adj corregida corrigee korrigiert")
EDITIONS = CORRECTED | vocabulary("reported official original old revised true actual new")
PLACE = vocabulary(
    "area areas region site location locality stratum sector zone ground grounds basin ocean "
    "subarea block strata part bloque estrato zona gebiet omrade place"
)
REGIONS = vocabulary(
    "north south east west northern southern eastern western antarctic atlantic pacific ii iii "
    "iv vi breeding feeding core fringe inshore offshore norte sur este oeste nord sud ouest"
)
ONLY = vocabulary("only solo somente seulement nur kun partial")
PIECES = PLACE | REGIONS | vocabulary("bay leg half partial")
METHOD = vocabulary("survey method platform index name vessel ship gear model estimator technique")
FLEET = vocabulary(
    "station fleet country nation flag expedition exp operation fishery company port factory "
    "boat catcher village"
)
WHALING = vocabulary(
    "whaling hunt caza chasse shore coastal land pelagic modern premodern commercial comercial "
    "aboriginal subsistence scientific research permit illegal bycatch direct struck lost soviet"
)
NATIONS = vocabulary("norway japan uk ussr russia us usa australia zealand iceland brazil chile")
SHARES = (  # of one stock's catch
    PLACE | REGIONS | FLEET | WHALING | NATIONS | MALE | FEMALE | UNSEXED | EDITIONS
    | vocabulary("landed unreported adults calves jan feb mar apr may jun jul aug sep oct nov dec")
    | vocabulary("entanglement entanglements strike strikes mature immature mannchen weibchen")
)  # fmt: skip
REMARKS = vocabulary(
    "note notes remark remarks comment comments nota notas observaciones comentarios bemerkung "
    "bemerkungen remarques merknad description details"
)
STUDY = vocabulary(
    "source sources ref refs reference references author authors citation study paper doi url "
    "fuente quelle published publication pub"
)
SOURCE = STUDY | vocabulary(
    "updated entered revised accessed modified created checked quality status observer scientist"
)
WHALES = vocabulary(
    "humpback humpbacks fin blue sei minke sperm right gray grey bowhead bryde brydes megaptera "
    "novaeangliae acutorostrata bonaerensis macrocephalus eubalaena "
    "physalus musculus borealis jorobada jubarte azul bosse buckelwal finnwal blauwal knølhval "
    "finnhval blahval hbk huw"
)
NOT_CATCHES = vocabulary("abundance abundancia population index survey sightings quota effort oil")
GROUPS = vocabulary(
    "pod school group cluster clusters herds grupos manadas groupes gruppen schulen"
)
NOT_ABUNDANCE = vocabulary(
    "catch catches killed harvest landed calves calf births sightings groups pods schools males "
    "females male female mature adult adults juvenile juveniles mothers cows"
)
BOUNDS = vocabulary("min minimum max maximum")
NOT_AN_ESTIMATE = NOT_ABUNDANCE | GROUPS | CATCH - {"capture"} | EFFORT | BOUNDS

# Words that say whose whales they are, or how they were counted, and leave a number as it stands
HARMLESS = (
    CATCH | COUNT | TOTAL | MALE | FEMALE | UNSEXED | LOW | HIGH | ESTIMATE | RELATIVE
    | WHALES | PLACE | STOCK | YEAR | SEX | REGIONS | WHALING
    | vocabulary(
        "of the in by for and at de des du d en whale individuals individual ind inds indiv animal "
        "animals head heads nos nr counts ballenas baleias baleines wale hval individuos individus "
        "ejemplares "
        "incl including excl excluding stk stuck голов шт 頭 totales totale annual yearly "
        "reported recorded corrected uncorrected adjusted revised official actual best base point "
        "mean median obs observed hat size absolute abs survey sampled biopsied biopsies series "
        "data iwc overlap "
        "ship aerial combined both sexes value history nominal mark recapture line transect photo "
        "id posterior yes australia fleet fleets station stations operations nations only"
    )
)  # fmt: skip
