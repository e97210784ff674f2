"""The words by which headers and labels are known. Each pattern is for one word, in lower case and without accents."""

import re

__all__ = [
    "BESIDE_LOAD",
    "FILLER",
    "FORECAST",
    "FUEL",
    "GENERATION",
    "LOAD",
    "LOAD_OR_PRICE",
    "MAY_BE_SYSTEM",
    "MAY_BE_WEATHER",
    "NEVER_SURE",
    "NOT_ALL_LOAD",
    "PLACE",
    "PRICE",
    "SPEED",
    "SPEED_FILLER",
    "SUN",
    "TOTAL",
    "TRADE_OR_CAPACITY",
    "VERSION",
    "WEATHER",
    "WHOLE_SYSTEM",
    "WIND",
]


def _any_of(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives))


WIND = _any_of(
    r"wind(?!ow|sor|hoek)\w*|\w*wind(kraft|park|farm)?|wnd|(on|off)shore",
    r"eoli\w+|vind\w*|wiatr\w*|tuuli\w*|viento|vento|ruzgar|vte|wto[nf]|風力\w*|风电",
)
SUN = _any_of(
    r"solar\w*|solair\w*|sun|sol|solkraft|(rt|d|u|s)?pv|fve|foto|phot|gunes",
    r"(ph|f)otovolt\w*|fotowolt\w*|zon\w{0,8}ie|aurinko\w*|太陽光\w*|光伏",
)
SPEED = _any_of(
    r"speed|windspeed|spd|ws|wspd|wdsp|anem\w*",
    r"\w*geschwindigkeit|vitesse|velocidade?|\w*hastighe[dt]|\w*snelheid|\w*(風速|风速)\w*",
)

# These mark a column whatever else its name says.
_LOAD = (
    r"loads?|demand[ae]?|consum(ption|o|ul)|consommation|\w*verbrauch|verbruik|\w*forbru[gk]|forbrukning",
    r"(netz|residual)last|fabbisogno|kulutus|zapotrzebowanie|spotreba|zatizeni|tuketim|需要\w*",
)
PRICE = _any_of(r"prices?|\w*preise?|prix|precio|prezzo|preco|prijs|\w*pris|hinta|cena|lmp|eur|gbp|usd|co2|emissions?")
LOAD_OR_PRICE = _any_of(*_LOAD, PRICE.pattern)
TRADE_OR_CAPACITY = _any_of(
    r"imports?|exports?|exchanges?|interchange|interconnector",
    r"capacit(y|e)|installed|curtail\w*|residual|setpoint|availability|theoretical",
)
WEATHER = _any_of(
    r"\w*temperatur[ae]?|pressure|\w*druck|pression|humidit[ey]|\w*feuchte",
    r"direction|direccion|\w*richtung|\w*riktning|precipitation|dewpoint|turbulence|gusts?|stddev|stdev",
    r"\w*(気温|温度|風向|风向|品質|均質)\w*",
)
FORECAST = _any_of(r"forecasts?|\w*prognose|prognostiziert|previsi(on|one)s?|predicted|pred|\w*(予測|预测)\w*")

# These occur in the names of places too, as in Coal Clough, or are the codes of states.
FUEL = _any_of(
    r"nucle\w+|nuke|kernenergie|coal|lignite|\w*kohle|charbon|carbone?|(erd|natur|bio)?gas|gaz|ng|[oc]cgt|chp|ciclo",
    r"oil|fioul|fuel|petroleum|diesel|fossil|therm(al|ique|isch\w*)|termic[ao]|geotherm\w*|peat|waste|marine",
    r"hydro\w*|hydraulique|hidraulic[ao]|idro(elettric[ao])?|idrico|\w*wasser(kraft)?|water|ror|npshyd|ps",
    r"pump(ed|ing|speicher)?|pompage|bio(mass\w*|masa|energ\w+|fuels?)|batter(y|ies|ie)|storage|\w*speicher",
    r"(karn|kjerne|vatten|vann|vand|varme)kraft|(ydin|vesi)voima|linyit|komur|jeotermal|hror|hdam",
    r"others?|sonstige|autres?|int(fr|irl|ned|ew|nem|elec|ifa2|nsl|vkl)|原子力|火力|水力",
)
MAY_BE_SYSTEM = _any_of(r"flow|ech|cost|last|carga|frequency|voltage")
MAY_BE_WEATHER = _any_of(
    r"temp|tmp|pres|rh|dir|wd|wdir|hwd|rain|snow|clouds?|dew|density|roughness|albedo|zenith",
    r"std|sd|max|min|ti|gst|quality|flag|qc|count",
)
NEVER_SURE = _any_of(
    r"\w\w|others?|autres?|water|marine|carbone?|flow|last|ror|ech",
    r"count|rain|snow|clouds?|zenith|max|min|dew|dir|gst",
)
"""Even alone, these count only beside others of their kind."""
PLACE = _any_of(
    r"hill|point|place|creek|ridge|valley|county|city|town|bay|lake|mountain|island|springs|law|fell|moor|beach",
    r"cove|head|pass|canyon|butte|mesa|farm|park",
)
TOTAL = _any_of(r"sum|summe|gesamt|totale?|toplam|mean|average")

# These are for tables of demand.
LOAD = _any_of(*_LOAD, r"\w+demand|(total|system|grid|actual)load|\w*bedarf|(gesamt|strom)last|负荷\w*")
NOT_ALL_LOAD = _any_of(r"residu\w+|shed(ding)?|unserved|lost|loss(es)?|response")
GENERATION = _any_of(r"generat(ion|ed)|production|\w*erzeugung|generacion|generazione|produ[ck]\w+|supply")
BESIDE_LOAD = _any_of(
    r"holidays?|weekend|weekday|workday|dow|doy|dayof\w+|season|quarter|dst|[hc]dd|bulb|dewpnt|\w*radia\w+|ghi|dni|ssrd",
    r"rrp|lbmp|ptid|id|index|code|verified|status|share|percent|ratio|error",
)
WHOLE_SYSTEM = _any_of(r"sum|summe|gesamt\w*|totale?|toplam|all|overall|system|national")
VERSION = _any_of(
    r"adjusted|imputed|corrected|corrigee|cleaned|scaled|normali[sz]ed|raw|net|gross|brute?|copy|lag(ged)?|smoothed",
    r"min|max|minimum|maximum|peak|median|scenario|low|high|base(line)?|ref(erence)?|sim(ulated)?|modell?ed|scheduled",
    r"actual|observed|measured|estimated?|provisional|statistics|market|ukm|bzn|cta|cty",
)
"""Beside a series without it, such a word marks another version of that, and not another area."""

# These say nothing of whose values they are.
SPEED_FILLER = _any_of(
    r"wind|vent|viento|vento|du|del?|at|mean|avg|ave|average|hourly|horaria|horizontal|scalar",
    r"hub|height|top|ch|m|ms|mps|[nsewab]|[ns][ew]",
)
FILLER = _any_of(
    r"\w\w?|[kmg]wh|gen|net|act|avg|and|from|actual|aggregated|generation|generated|production|power|output|energy",
    r"profile|factor|capacity|total|natural|combined|cycle|turbine|combustion|hard|brown|derived|shale|river|run",
    r"poundage|reservoir|renewables?|embedded|adjusted|imputed|dual|fuels|products|national|system|wide|small|large",
    r"utility|rooftop|original\w+|berechnete|auflosungen|erneuerbare|konventionelle|combinado|terrestre",
    r"leistung|erzeugung|puissance|potencia|potenza|generacion|generazione|generacja|produ[ck]\w+|vermogen",
    r"speed|mean|relative|surface|cover|air|value",
)
