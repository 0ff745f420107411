"""Files that only their numbers give away, and innocent ones like them. All are invented."""

# ruff: noqa: E501 (a case reads best on one line)

from tests.tables.cases import ADD, FIRST, STOCK, TWO, catches, ratios, surveys, yearly

EARLY = [(1988, 1420, 0.28), (1996, 2650, 0.22)]
THREE = [*EARLY, (2004, 4980, 0.17)]
HUMPBACKS = yearly(1951, 412, 1230, 865)
WORLD = yearly(1951, 500, 1050)
STUDIES = [(1991, 4600, .13), (1993, 2750, .13, "Study B"), (2000, 4500, .16, "Study B"), (2002, 10600, .25, "Study C"), (2005, 10650, .07, "Study C")]  # fmt: skip
DECADES = [(1900 + n, (1600, 6400, 2200, 3400, 1200, 6100)[n // 10] / 10) for n in range(60)]
SUM, SCALE, WHICH, PART = "is the sum of", "one scale", "which (column|of)", "a part of the stock"

FILES = [
    surveys("A_two_studies.csv", STUDIES, SCALE),
    *(catches("A_world_row.csv", WORLD, SUM, given=given, ignore_column="Entity") for given in (ADD, {}, {"ignore_column": "Entity"}, ADD | {"ignore_column": "Entity"})),
    catches("B_ampersand_total.csv", yearly(1951, 2, 8), given=ADD),
    surveys("C_estimate_outside_interval.csv", None, '"14200" is outside its interval'),
    *(surveys("C_mixed_cv_units.csv", None, "mixes units", given=given) for given in ({}, {"cv_unit": "percent"})),
    surveys("D_area_within_series.csv", [(1980, 570, .4), (1997, 2200, .36), (1991, 230, .42), (1997, 300, .59)], STOCK, given={"series_column": "Source", "relative": "B"}, rows="Area!=East"),
    surveys("D_corrected_estimate.csv", EARLY, WHICH, estimate_column="Corrected for availability"),
    catches("D_decade_totals.csv", DECADES, "10 years apart", years_per_row=10),
    surveys("D_pod_abundance.csv", None, "estimate of the whole stock"),
    surveys("D_strata_in_notes.csv", None, PART),
    catches("D_total_of_species.csv", HUMPBACKS, WHICH),
    surveys("E_counts_only.csv", [(1990, 210), (1994, 305), (1998, 420), (2002, 640)], "precision", default_cv=0.2),
    *(surveys("E_n_and_N.csv", EARLY, given=given) for given in ({}, {"estimate_column": "N"})),
    surveys("E_nbest_nmin.csv", EARLY),
    catches("E_second_series.csv", yearly(1930, 441, 380, 612), given={"column": "landed"}),
    surveys("E_small_sd_with_interval.csv", [(2001, 346, 1.7 / 346), (2002, 355, 1.5 / 355), (2003, 365, 1.5 / 365)]),
    surveys("E_three_decimals.csv", [(1990, 1420, .28), (1991, 2650, .22), (1992, 4980, .17)]),
    catches("E_type_of_whaling.csv", HUMPBACKS),
    catches("F_advises_total.csv", yearly(1951, 12, 20), '"Hbk" and "Total".*NAME', column="Hbk"),
    surveys("F_hash_header.txt", EARLY),
    surveys("F_no_year_column.csv", None, '"stock", "est", "se"'),
    catches("F_spaced_header.txt", HUMPBACKS),
    catches("F_ss3_equilibrium.csv", HUMPBACKS[:2], "rows='year>0'"),
    catches("G_chart_tab.xlsx", yearly(1951, 400, 300), given={"sheet": 2}),
    catches("G_chart_tab.xlsx", None, 'no sheet "1" with cells', given={"sheet": 1}),
    surveys("G_ditto_marks.csv", [(1985, 2600, .2), (1988, 3000, .2), (1991, 4000, .2), (1994, 5000, .2)]),
    surveys("G_hash_in_cell.csv", [(1985, 2600, .2), (1988, 3000, .2)]),
    surveys("G_line_break.xlsx", EARLY),
]  # fmt: skip


def nations(*rows, header="nation,year,catch"):
    """A long table, from each label with its catches from 1951 on."""
    lines = [f"{x},{1951 + n},{c}" for x, *each in rows for n, c in enumerate(each) if c != ""]
    return "|".join([header, *lines])


PARTS = ("Ur", 100, 150), ("Kish", 400, 900)
TOTALS = [
    *(catches(nations(*PARTS, (x, 500, 1050)), WORLD, SUM, given=ADD) for x in ("Mundo", "Insgesamt", "Всего", "99", "", "Southern Hemisphere")),
    catches(nations(("Alle", 500, 1050), *PARTS), WORLD, SUM, given=ADD),
    catches(nations(*PARTS, ("Earth", 501, 1049)), WORLD, SUM, given=ADD),
    catches(nations(("a", 1, 2, 4), ("b", 2, 3, 0), ("c", 3, 5, 4)), yearly(1951, 3, 5, 4), SUM, given=ADD),
    catches(nations(("a", 33.3, 50.2), ("b", 33.3, 20.4), ("c", 33.3, 70.3), ("z", 100, 141)), yearly(1951, 99.9, 140.9), SUM, given=ADD, scale=1),
    catches(nations(("a", 60, 70), ("b", 40, 80), ("Akkad", 100, 150), ("Kish", 400, 900), ("Earth", 500, 1050)), WORLD, SUM, given=ADD),
    catches(nations(("a", 60, 70), ("b", 40, 80), ("Akkad", 100, 150), ("Kish", 400, 900)), WORLD, SUM, given=ADD),
    catches(nations(("Ur", "", 100, 150), ("Kish", "", 400, 900), ("Earth", 70, 500, 1050)), yearly(1951, 70, 500, 1050), "Read only it", given=ADD),
    catches(nations(("Ur", "", 100, 150, 9), ("Kish", "", 400, 900), ("Earth", 70, 500, 1050)), None, "Delete it from the years", given=ADD),
    catches(nations(("Akkad", 100, 150), ("Ur", 100, 150), ("Sumer", 400, 900), ("Kish", 300, 800), ("Uruk", 100, 100), ("Earth", 500, 1050)), WORLD, "Read only it", given=ADD),
    *(catches(nations(*rows), None, "may be a total", given=ADD) for rows in ((("a", 120, 1540), ("b", 430, 930), ("z", 600, 2500)), (("a", 12, 15), ("b", 4, 9), ("z", 17, 23)))),
    ratios("year,area,males,females|2000,a,10,20|2000,b,30,25|2000,Total,40,45", [(2000, 10, 20), (2000, 30, 25)], SUM),
    catches(nations(("Ur", 100, 150, 9), ("Kish", 400, 900, 8), ("Earth", 500, 1050)), yearly(1951, 500, 1050, 17), SUM, given=ADD),
    catches(nations(("Ur", 100, 150, 90, 70), ("Kish", 400, 900, 80, 60), ("Earth", 500, 1050, 170, 230)), None, "may be a total", given=ADD),
    catches(nations(*PARTS, ("Total", 600, 1200)), None, "may be a total", given=ADD),
    catches(nations(*PARTS, ("Ur and Kish", 500)), WORLD, SUM, given=ADD),
    catches(nations(("Ur", 500, 1050), ("World", 500, 1050)), WORLD, "may be a total", given=ADD, rows="nation=Ur"),
    catches("year,catch|1951,100|1951,400|1951,500|1952,1050|1952,150|1952,900", None, "largest row", given=ADD),
    catches("year,area,catch|1951,a,100|1951,b,400|1951,Yht. 1951,500|1952,a,150|1952,b,900|1952,Yht. 1952,1050", None, "largest row", given=ADD),
    catches("year,nation,area,catch|1951,a,I,60|1951,b,I,40|1951,z,I,100|1951,a,V,400|1951,z,V,400|1952,a,V,50|1952,b,V,1000|1952,z,V,1050", WORLD, SUM, given=ADD),
    catches("year,a,b,Earth|1951,100,400,500|1952,150,900,1050", None, SUM, given={"column": ["a", "b", "Earth"]}),
    surveys("year,N,cv|1988,900,.3|1988,520,.4|1988,1420,.24", None, SUM),
    # No totals
    catches(nations(("Ur", 100, 150), ("Kish", 400, 900), ("Eridu", 500, 7)), yearly(1951, 1000, 1057), given=ADD),
    catches(nations(*PARTS, ("Tom & Co", 500)), yearly(1951, 1000, 1050), given=ADD),
    catches(nations(*PARTS, ("All Saints", 700, 2000)), yearly(1951, 1200, 3050), given=ADD),
    catches(nations(*PARTS, ("Total Oil Co", 5, 9)), yearly(1951, 505, 1059), given=ADD),
    catches(nations(*PARTS, ("Ur and Kish", 30, 5)), yearly(1951, 530, 1055), given=ADD),
    catches(nations(("IV", 250, 525), ("V", 250, 525)), WORLD, given=ADD),
    catches(nations(*((x, 100, 210) for x in "abcde")), WORLD, given=ADD),
    catches(nations(("a", 125, 260), ("b", 125, 265), ("c", 250, 525)), WORLD, given=ADD | {"rows": ["nation=a", "nation=b", "nation=c"]}),
]  # fmt: skip


def indices(name, *labels):
    rows = [f"{1993 + n},{27 + n},.2,relative,{label}" for n, label in enumerate(labels)]
    return "|".join([f"year,N,cv,kind,{name}", "1991,4600,.13,absolute,", *rows])


ONE_INDEX = [(1991, 4600, 0.13), *((1993 + n, 27 + n, 0.2, "relative") for n in range(4))]
TWO_INDICES = [ONE_INDEX[0], *((*r[:3], x) for r, x in zip(ONE_INDEX[1:], "1122", strict=True))]
MERGED = [
    *(surveys(indices(name, *"1122"), TWO_INDICES, SCALE, series_column=name) for name in ("Reference", "Fuente", "Notes", "Observer", "Period", "Phase", "Tutkimus")),
    *(surveys(indices("Notes", *labels), None, SCALE) for labels in (("", "", "new tower", "new tower"), "aabbc")),
    *(surveys(indices("Citation", *labels), None, SCALE) for labels in (("a", "", "b", ""),)),
    surveys(indices("Author", *"abab"), [ONE_INDEX[0], *((*r[:3], x) for r, x in zip(ONE_INDEX[1:], "abab", strict=True))], SCALE),
    surveys("year,N,cv,kind,series,ref|1991,4600,.13,abs,x,a|1993,27,.2,rel,y,b|1994,28,.2,rel,y,b|1995,90,.2,rel,y,c|1996,99,.2,rel,y,c", None, SCALE),
    surveys("year,N,cv,shore,shore cv,ref|1991,4600,.13,5,.2,a|1992,,,6,.2,a|1993,,,60,.2,b|1994,,,70,.2,b", None, SCALE, given={"index_column": "shore"}),
    surveys("year,N,cv,type|1991,4600,.13,absolute|1993,27,.2,shore index|1994,28,.2,shore index|1995,90,.2,boat index|1996,99,.2,boat index", [ONE_INDEX[0], (1993, 27, .2, "shore index"), (1994, 28, .2), (1995, 90, .2, "boat index"), (1996, 99, .2)], SCALE, series_column="type"),
    # One series
    *(surveys(indices(*column), ONE_INDEX) for column in (("Source", *"aaaa"), ("Source", *"abcd"), ("Notes", "", "fog", "", ""), ("Status", "", "", "", "draft"), ("Observer", *"abab"), ("Effort", *"5599"))),
    surveys(indices("Source", *"aabb"), ONE_INDEX, given={"ignore_column": "Source"}),
    surveys("year,N,cv,source|1988,1420,.28,a|1996,2650,.22,a|2004,4980,.17,b", THREE),
]  # fmt: skip

MISFIT = "do not fit"
CONTRADICTIONS = [
    surveys("year,N,SE,LCL,UCL|1988,142,398,829,2433|1996,2650,583,1731,4057", None, "outside its interval"),
    surveys("year;N;CV;95% CI|1988;14200;0,28;829-2433|1996;2650;0,22;1731-4057", None, "outside its interval"),
    surveys("year,N,CV,lower,upper|1988,14200,.28,829,2433", None, "outside its interval", given={"cv_column": "CV"}),
    surveys("year,N,CV,SE|1988,14200,.28,398|1996,2650,.22,583", None, MISFIT),
    surveys("year,N,SE,CV|1988,1420,398,.82|1996,2650,583,.22", None, MISFIT),
    surveys("year,N,CV,SE|1988,1420,.14,397.6|1996,2650,.11,583", EARLY, MISFIT, se_column="SE"),
    surveys("year,N,CV,lower,upper|1988,1420,.028,829,2433|1996,2650,.22,1731,4057", None, MISFIT),
    surveys("year,N,SE,lower,upper|1988,1420,3980,829,2433|1996,2650,583,1731,4057", None, MISFIT),
    surveys("year,N,CV,variance|1988,1420,.82,158000|1996,2650,.22,340000", None, MISFIT),
    *(surveys(f"year,N,{name}|1988,1420,28|1996,2650,.22|2004,4980,17", None, "mixes units") for name in ("cv", "CV (%)", "SE")),
    surveys("year,N,cv|1988,1420,.45|1996,2650,8", None, "mixes units"),
    surveys("year,N,CV,Lower 95%|1988,142,.28,829", None, "outside its interval"),
    surveys("year,N,CV|1988,1420,.28|1996,2650,2.2", None, "Correct it"),
    # In agreement
    surveys("year,N,CV,SE,lower,upper|1988,1420,.28,398,829,2433|1996,2650,.22,583,NA,?", EARLY),
    surveys("year,N,CV,SE|1988,1420,.28,.275|1996,2650,.22,.217", EARLY),
    surveys("year,N,CV,SE|1988,1420,.28,300|1996,2650,.22,450", EARLY),
    surveys("year,N,CV,SE (thousands)|1988,1420,.28,.4|1996,2650,.22,.6", EARLY),
    surveys("year,N,CV,lower,upper|1988,1420,.6,-250,3090|1996,2650,.49,105,5195", [(1988, 1420, .6), (1996, 2650, .49)]),
    surveys("year,N,CV,lower,upper|1988,1420,.28,1022,1818|1996,2650,.22,2067,3233", EARLY),
    surveys("year,N,CV,25%,75%|1988,1420,.28,1180,1710|1996,2650,.22,2290,3070", EARLY),
    surveys("year,N,CV,D,SE,lower,upper|1988,1420,.28,14,3.9,8,24|1996,2650,.22,26,5.8,17,40", EARLY),
    surveys("year,D,SE,N,CV|1988,14,3.9,1420,.28|1996,26,5.8,2650,.22", EARLY),
    surveys("year,N,cv|1988,1420,.4|1996,2650,2.3", [(1988, 1420, .4), (1996, 2650, 2.3)], "percentage", cv_unit="fraction"),
    surveys("year,N,CV (%)|1988,420,.8|1996,450,2.5", [(1988, 420, .008), (1996, 450, .025)]),
    surveys("year,N,cv|1988,1420,28%|1996,2650,.22", EARLY),
]  # fmt: skip

SPECIES = "|1951,20,300,412,732|1952,12,410,1230,1652|1953,9,380,865,1254"
SUMMED = yearly(1951, 732, 1652, 1254)
BOTH = "|1988,700,.2,1420,.28|1996,1300,.15,2650,.22"
WRONG_COLUMN = [
    *(catches(f"year,{names}" + SPECIES, HUMPBACKS, WHICH, column="4") for names in ("Bm,Bp,Mn,Catch", "Azul,Aleta,Yubarta,Capturas", "Sini,Silli,Ryhä,Total", "Southern right,Fin,Hbk,Total kill")),
    catches("year,Fin,Humpback,Total catch|1951,300,412,900|1952,410,1230,1700|1953,380,865,1300", HUMPBACKS, WHICH),
    catches("year,Total catch,Mn,boats,Bp|1951,712,412,9,300|1952,1640,1230,30,410|1953,1245,865,21,380", HUMPBACKS, WHICH, column="Mn"),
    catches("Species,1951,1952,1953|Bp,300,410,380|Mn,412,1230,865|Total catch,712,1640,1245", HUMPBACKS, WHICH, column="Mn"),
    *(catches(f"year,{names},Total catch" + SPECIES, SUMMED) for names in ("Area IV,Area V,Area VI", "Shore,Pelagic,Other", "Norway,Japan,Panama", "Jan,Feb,Mar", "A,B,C")),
    catches("year,Humpback,Total catch|1951,412,900|1952,1230,1700|1953,865,1300", HUMPBACKS, WHICH),
    catches("year,Hbk,Total|1951,412,900|1952,1230,1700|1953,865,1300", HUMPBACKS, WHICH, column="Hbk"),
    catches("Catches by decade|year,catch|1900,50|1910,60", None, "10 years apart"),
    catches("year,catch|1900s,50|1910s,60", None, "Share the catch"),
    surveys("year,N,CV,Full,lower,upper|1988,700,.25,1420,829,2433", [(1988, 1420, 0.2799)], WHICH, estimate_column="Full"),
    surveys("year,N,cv,notes|1988,1420,.28,whole area by air|1988,1500,.2,whole area by ship", [EARLY[0], (1988, 1500, .2)]),
    catches("year,boats,oil,catch|1951,9,4000,412|1952,8,9000,1230|1953,7,7000,865", HUMPBACKS),
    *(surveys(f"year,{names}" + BOTH, EARLY, WHICH, estimate_column="4") for names in ("N,cv,Korjattu,cv", "N,CV,N_corr,CV_corr", "Abundance,CV,Corrected for g(0),CV")),
    surveys("year,N,CV,Whole area,SE|1988,700,.2,1420,397.6|1996,1300,.15,2650,583", EARLY, WHICH, estimate_column="4"),
    surveys("year,N,Nfull,CV,CV full|1988,700,1420,.2,.28", None, WHICH + "|something else"),
    surveys("year,Estimate,Adjusted estimate,CV|1988,700,1420,.28|1996,1300,2650,.22", EARLY, WHICH, estimate_column="3"),
    surveys("year,Fin,Humpback,Total abundance,cv|1988,500,920,1420,.28", None, WHICH),
    *(surveys(f"year,{name},CV,Abundance,CV" + BOTH, EARLY) for name in ("Groups", "Uncorrected", "Calves", "ESW")),
    surveys("year,N,CV,g(0),CV|1988,1420,.28,.8,.05|1996,2650,.22,.7,.06", EARLY),
    surveys("year,N,CV,identified|1988,1420,.28,600|1996,2650,.22,900", EARLY),
    *(surveys(f"year,{name},cv|1988,640,.28", None, "whole stock") for name in ("Group abundance", "N school", "Abundancia de grupos", "Estimated clusters")),
    surveys("Abundance of pods|year,N,cv|1988,640,.28", None, "unit other"),
    catches("year,catch|1950,50|1955,100|1960,150", [(1950 + n, 10 + n // 5 * 10) for n in range(15)], "5 years apart", years_per_row=5),
    catches("year,catch|1905,50|1915,100|1935,150", None, "10 years apart"),
    catches("year,catch|1900,10|1910,10|1920,10|1930,7|1931,8", [*((1900 + n, 1) for n in range(30)), (1930, 7), (1931, 8)], "10 years apart", years_per_row=10),
    catches("area,1900,1910,1920|IV,5,6,7", None, "10 years apart"),
    catches("year,catch|1900,5|1910,6|1920,7", [(1900 + n, {0: 5, 10: 6, 20: 7}.get(n, 0)) for n in range(21)], "apart", years_per_row=1),
    *(catches(f"year,catch|{a},50|{b},100|{c},150", None, "years apart") for a, b, c in ((1850, 1900, 1920), (1903, 1913, 1933), (1901, 1926, 1951))),
    *(catches(f"year,catch|{a},5|{b},6|{c},7", [(n, {a: 5, b: 6, c: 7}.get(n, 0)) for n in range(a, c + 1)]) for a, b, c in ((1923, 1938, 1973), (1950, 1965, 1990), (1950, 1955, 1970))),
    catches("season,catch|1950/51,5|1955/56,6|1960/61,7", [(1950 + n, {0: 5, 5: 6, 10: 7}.get(n, 0)) for n in range(11)]),
    catches("year,length|1950,41|1955,39|1960,44", [(1950 + n, int(n % 5 == 0)) for n in range(11)], given={"count_rows": True}),
    catches("year,catch|1950,5|1960,6|1963,7", [(1950 + n, {0: 5, 10: 6, 13: 7}.get(n, 0)) for n in range(14)]),
    *(surveys(f"year,N,cv,Remarks|1988,900,.3,{a}|1988,520,.4,{b}|1996,2650,.24,", None, PART) for a, b in (("inshore", "offshore"), ("stratum 1", "stratum 2"), ("Hervey Bay", "Moreton Bay"), ("bloque norte", "bloque sur"))),
    surveys("year,N,cv,notes|1988,900,.3,eastern sector only|1996,2650,.22,", None, PART),
    surveys("year,N,cv,notes|1988,1420,.28,line transect|1988,1500,.2,photo-ID|1996,2650,.22,fog in the north", [*EARLY, (1988, 1500, .2)]),
    surveys("year,N,cv,area,ref|1980,570,.4,East,a|1997,2200,.3,West,a|1990,9,.2,x,b", None, STOCK, given={"series_column": "ref"}),
    surveys("year,N,cv,area,ref|1988,1420,.28,CPI,a|1996,2650,.22,CPII,a|2004,4980,.17,x,b", THREE, given={"series_column": "ref"}),
]  # fmt: skip

NEEDLESS = [
    *(surveys(f"year,{names}|1988,1127,1420,.28|1996,2207,2650,.22", EARLY) for names in ("NMIN,NBEST,CV", "Minimum,Best,CV", "N_min,Nest,CV", "n,Nhat,cv", "n,Population,cv")),
    surveys("year,Nbest,CV,Nmin,Nmax,PBR|1988,1420,.28,1127,1790,22|1996,2650,.22,2207,3180,44", EARLY),
    *(surveys(f"year,{names}|1988,1420,.28,1127|1996,{n},.22,2207", None, "below its own") for names in ("Nbest,CV,Nmin", "N,CV,Minimum abundance") for n in (2050, 265)),
    surveys("year,N,CV,Nmax|1988,1420,.28,1790|1996,26500,.22,3180", None, "above its own"),
    surveys("year,N,CV,Nmin|1988,1420,.28,1500|1996,2650,.22,", EARLY, "below its own", ignore_column="Nmin"),
    surveys("year,N,CV,Nmin,Max|1988,1420,.28,1420,4|1996,2650,.22,unk,5", EARLY),
    surveys("year,Nmin,CV,PBR|1988,1127,.28,22", None, WHICH),
    surveys("year,N,n,CV|1988,1420,31,.28|1996,2650,64,.22", EARLY),
    surveys("year,n,N,CV|1988,1420,3,.28|1996,2650,4,.22", EARLY, WHICH, estimate_column="n"),
    surveys("year;N;SE|1988;1420;397,612|1996;2650;583,014", EARLY),
    surveys("year\tN\tSE|1988\t420\t117.612", [(1988, 420, 0.28)]),
    surveys("year,N,lower,upper|1970,1200,740.125,1940.125", [(1970, 1200, 0.2496)]),
    surveys("year,N,cv|1988,420,1.125", [(1988, 420, 1.125)], given={"cv_unit": "fraction"}),
    surveys("year,N,CV,SE|1988,1420,28,398|1996,2650,22,583", EARLY),
    surveys("year,N,CV,lower,upper|1988,1420,28,829,2433|1996,2650,22,1731,4057", EARLY),
    surveys("year,N,SE,lower,upper|1988,1420,.27474,829,2433|1996,2650,.2174,1731,4057", EARLY),
    surveys("year,N,CV,lower,upper|2001,346,.004,343,349", [(2001, 346, 0.004)]),
    *(catches(f"year,catch,{name}|1950,200,230|1951,300,345", FIRST, given={"column": "catch"}) for name in ("updated", "published", "Source B", "checked")),
    catches("year,landed,revised|1950,20,130|1951,30,145", yearly(1950, 20, 30), given={"column": "landed"}),
    *(catches(f"year,catch,{name}|1951,412,{a}|1952,1230,{a}|1953,865,{b}", HUMPBACKS) for name, a, b in (("Category", "Commercial", "Objection"), ("Tipo de caza", "Costera", "Pelágica"), ("Basis", "Reservation", "Special permit"))),
]  # fmt: skip

FORMATS = [
    *(surveys(f"{header}|1970 1200 .25|1985 2600 .2", TWO) for header in ("## Year N CV", "% year N cv", "#_year N cv", "Year Abundance estimate CV", "Survey Year   Best Estimate   CV", "# a comment|# year N cv", "# year of survey|year N cv")),
    *(catches(f"{header}|{area}1950/51 200|{area}1951/52 300", FIRST) for header, area in (("Season Total catch", ""), ("Area Year Total catch", "IV "), ("// year catch", ""))),
    catches("#,year,catch|1950,200|1951,300", FIRST),
    surveys("Nothing but words|in this file", None, "no rows with a year"),
    catches("year total catch|1950 200|1951 300", FIRST),
    catches("# year catch|1 1950 200|2 1951 300", FIRST),
    catches("Year Catch (t)|1950 200|1951 300", None, "unit other"),
    surveys("year best estimate cv|1970 1200 .25|1985 2600 .2", TWO, "header=", header="year,N,cv"),
    catches("#_year seas fleet catch catch_se|-999 1 1 0 0.01|1950 1 1 200 0.01|1951 1 1 300 0.01|-9999 0 0 0 0", FIRST, "year>0"),
    surveys("stock,est,se|all,21550.4,470.9|x,6212.3,260.4", None, '"stock", "est" and "se"'),
    *(catches(f"year,area,catch|1950,IV,200|1951,{mark},300|1952,V,9|1953,{mark},8", FIRST, given={"rows": "area=IV"}) for mark in ('"', '""""', "''", "〃", "do.", "”")),
    catches('year,area,fleet,catch|1950,IV,a,200|1951,",",300', FIRST),
    catches('area\tyear\tcatch|IV\t1950\t200|"\t1951\t300', FIRST),
    catches('year,catch,source|1950,200,"Log, vol. 1"|1951,",",|1952,5,"', yearly(1950, 200, 200, 5)),
    catches('area,1950,1951|a,200,7|b,",300', FIRST, given={"column": "b"}),
    catches('year,catch,note|1950,200,"|a line break first"|1951,300,"|and again"', FIRST),
    catches('year,note,catch|1950,"lost, ",200|1951,", late",300', FIRST),
    catches('year,area,catch,note|1950,IV,200,"two|lines"|1951,",300,|1952,",5,a 5" gun', yearly(1950, 200, 300, 5)),
    catches('year,note,catch|1950,"a ""b"", c",200|1951,"5"", or so",300', FIRST),
    catches('year,note,catch|1950,"first|#2, ""late""",200|# a 5" harpoon,"|1951,,300', FIRST),
    surveys("year,start year,end year,N,cv|2004,2004,2004,900,.2|,2007,2008,990,.2", None, "not a year"),
    catches("year,Total_x000D_ catch|1950,200_x000D_|1951,300", FIRST),
]  # fmt: skip

BY_NATION = "year,nation,catch|1951,a,300|1951,b,112|1952,a,900|1952,b,330|1953,a,615|1953,b,250"
BY_OPERATION = "year,nation,operation,catch|" + "|".join(
    f"{year},Ur,land,{land}|{year},Ur,sea,{sea}|{year},Ur,TOTAL,{land + sea}|{year},Kish,sea,{other}"
    for year, land, sea, other in ((1951, 100, 200, 112), (1952, 300, 600, 330), (1953, 215, 400, 250))
)  # fmt: skip
STATIONS = "|1951,300,112,412|1952,900,330,1230|1953,615,250,865"
SHORE = "year,N,cv,shore,shore cv,ref|1991,4600,.13,,,a|1993,,,27,.2,b|1994,,,28,.2,b|1995,,,90,.2,c|1996,,,99,.2,c"
LESS_PLAIN = [
    # Totals
    *(catches(f"{BY_NATION}|,{label},2507", HUMPBACKS, "sum of the rows above", given=ADD) for label in ("I alt", "Итого", "Whole period")),
    catches("year,nation,catch|1951,a,300|,b,112|1952,a,900|,b,330", HUMPBACKS[:2], given=ADD),
    *(catches(BY_OPERATION.replace("TOTAL", label), HUMPBACKS, SUM, given=given) for label in ("Total", "Both", "Yhteensä") for given in (ADD, ADD | {"ignore_column": "operation"})),
    catches(nations(("a", 200, 700, 415), ("b", 100, 200, 200), ("Akkad", 300, 900, 615), ("c", 80, 230, 150), ("d", 32, 100, 100), ("Sumer", 112, 330, 250)), HUMPBACKS, SUM, given=ADD),
    catches(nations(("Ur", 12, 15), ("of which West Ur", 10, 11), ("Kish", 4, 6)), yearly(1951, 16, 21), "a part of another row", given=ADD),
    catches(nations(("Ur", 412, 615, 865), ("Kish", "", 400), ("Uruk", "", 215)), HUMPBACKS, given=ADD),
    catches(nations(("Earth", 412, 1230, 865), ("Ur", "", 615), ("Kish", "", 400), ("Uruk", "", 215)), HUMPBACKS, "may be a total", given=ADD, rows="nation=Earth"),
    catches(nations(("Ur", 600, 600), ("Kish", 120, 120), ("Uruk", 480, 480)), yearly(1951, 1200, 1200), "may be a total", given=ADD, ignore_column="nation"),
    catches("year,station,catch|1950,a,150|1950,b,50|1950,,200|1951,a,300", FIRST, SUM, given=ADD),
    catches(nations(*PARTS, ("Combined", 500)), WORLD, SUM, given=ADD),
    catches(nations(*PARTS, header="stock,year,catch"), yearly(1951, 100, 150), STOCK, given=ADD, rows="stock=Ur"),
    catches("year,station,catch,notes|1951,a,112,|1951,b,300,all males|1952,a,330,|1952,b,900,", HUMPBACKS[:2], given=ADD),
    # Columns
    *(catches(f"{title}year,Albany,Carnarvon,{name}" + STATIONS, HUMPBACKS) for title, name in (("Humpback whale catches|", "Total catch"), ("Catches of Megaptera novaeangliae (humpback)|", "Catch"))),
    *(catches(f"{title}|year,Bp,Mn,Total catch" + STATIONS, yearly(1951, 112, 330, 250), WHICH, column="Mn") for title in ("Fin and humpback whales", "Humpback and other whales")),
    catches("year,Fin,Sp,Hbk,Total|1951,300,9,412,721|1952,410,7,1230,1647|1953,380,3,865,1248", HUMPBACKS, given={"column": "Hbk"}),
    surveys("year,N,CV,Nc,CVc" + BOTH, EARLY, WHICH, estimate_column="Nc"),
    surveys("year,Estimate,SE,Revised,SE|1988,700,140,1420,397.6|1996,1300,195,2650,583", EARLY, WHICH, estimate_column="Revised"),
    *(surveys(f"year,N,{first},Nc,95% CI|1988,700,{cell},1420,829-2433", [(1988, 1420, 0.2799)], WHICH, estimate_column="Nc") for first, cell in (("CV", ".2"), ("95% CI", "475-1032"))),
    surveys("year,N (CV),Full (CV)|1988,700 (0.2),1420 (0.28)", EARLY[:1], WHICH, estimate_column="Full (CV)"),
    *(surveys(f"{title}|year,N,cv|1988,640,.28", None, "unit other") for title in ("Estimated number of humpback whale pods passing the point", "Abundance of whale groups")),
    surveys("Abundance, from the number of groups and their size|year,N,cv|1988,1420,.28", EARLY[:1]),
    surveys(SHORE, None, "a column of their own", given={"index_column": "shore"}),
    surveys(SHORE, [(1991, 4600, .13), (1993, 27, .2, "shore b"), (1994, 28, .2, "shore b"), (1995, 90, .2, "shore c"), (1996, 99, .2, "shore c")], given={"index_column": "shore", "series_column": "ref"}),
    surveys(indices("Days", *"4499"), ONE_INDEX),
    surveys(indices("Status", "final", "final", "draft", "draft"), ONE_INDEX),
    surveys(indices("Protocol", *"1122").replace("absolute,", "absolute,1"), TWO_INDICES, SCALE, series_column="Protocol"),
    surveys("year,N,cv,kind,by|1991,4600,.13,,ship|1993,27,.2,relative,air|1994,28,.2,,air", None, "relative in other rows", given={"series_column": "by"}),
    *(catches(f"year,{names},Total catch" + STATIONS, HUMPBACKS) for names in ("Immature,Mature", "BSB1,BSB2")),
    catches("year,Bl,Sp,Mn,Total catch" + SPECIES, HUMPBACKS, "several species", column="Mn"),
    catches("year,Hbk,Total catch|1951,412,900|1952,1230,1700|1953,865,1300", HUMPBACKS, WHICH, column="Hbk"),
    catches("year,Sp1,Sp2,Total catch" + STATIONS, yearly(1951, 112, 330, 250), "several species", column="Sp2"),
    surveys("year,L,N,CV,LCL,UCL|1988,2184,1420,.28,829,2433|1996,2328,2650,.22,1731,4057", EARLY),
    surveys("year,N clusters,cv|1988,1420,.28", EARLY[:1], given={"estimate_column": "2"}, notes="speaks of groups"),
    # Bounds under any name
    surveys("year,N,CV,Nedre,Øvre|1988,1420,.028,829,2433|1996,2650,.22,1731,4057|2004,4980,.17,3577,6933", None, "does not fit the interval"),
    surveys("year,Nbest,CV,Nmin|1988,142,.28,1127|1996,2650,.22,2207", None, "below its own", ignore_column="Nmin"),
    *(surveys(f"year,N,CV,{name}|1988,{n},.28,829{mark}2433|1996,2650,.22,1731{mark}4057|2004,4980,.17,3577{mark}6933", right, asks) for name, mark in (("IC 95%", "-"), ("Range", " to "), ("Inferior,Superior", ",")) for n, right, asks in ((14200, None, "outside its interval"), (142, None, "outside its interval"), (1420, THREE, None))),
    surveys("year,Nbest,CV,Nmin|1988,14200,.28,1127|1996,2650,.22,2207|2004,4980,.17,4320", None, "far above its own"),
    surveys("year,N,CV,Minimum|1988,1420,.28,200|1996,2650,.22,2000|2004,4980,.17,3100", THREE),
    # Periods
    catches("period,catch|1910-11,400|1912-13,600|1914-15,800", yearly(1910, 200, 200, 300, 300, 400, 400), "2 years apart", years_per_row=2),
    catches("start year,end year,catch|1901,1904,400|1905,1912,1600", None, "which column holds the years", year_column="start year"),
    catches("start year,end year,catch|1950,1951,200|1951,1952,300", FIRST, given={"year_column": "start year"}),
    catches("Five years ending,catch|1905,500|1910,1000|1915,1500", None, "5 years apart", years_per_row=5),
    catches("period,catch|1900-09,1600|1910-19,6400", None, "A span of years"),
    catches("year,catch|pre-1900,1250|1900,778", None, "Share the catch"),
    # Formats
    catches("year,catch|1950,2.746e+03|1951,2.011e+03", yearly(1950, 2746, 2011)),
    *(catches(f"year,area,catch|1950,IV,200|1951,{mark},300|1952,V,9", FIRST, given={"rows": "area=IV"}) for mark in ("»", "id.", "Dto.", "Same as above")),
    catches("#_year fleet catch|1950 1 200 #_ shore|1951 1 300 #_ shore", FIRST),
    catches("year catch|1950 2 # in hundreds|1951 3 # in hundreds", None, "unit other"),
    catches('"year" "catch"|"1" 1950 200|"2" 1951 300', FIRST, "header=", header="id,year,catch"),
]  # fmt: skip

CASES = FILES + TOTALS + MERGED + CONTRADICTIONS + WRONG_COLUMN + NEEDLESS + FORMATS + LESS_PLAIN
