"""Reading users' tables. Whatever bears on a number that is used is understood, or asked about.

A file passes through these steps:

1. `files` and `workbooks` make rows of `cells`.
2. `sheets`, `layout` and `reshape` find the header and the data. `opening` chooses the rows and
   dates them by `years`. The result is a `table.Table` of `Column`s, with the user's `options`.
3. `catch_columns`, `precision_columns` and `series` give columns their roles.
4. `numbers` reads the cells, `units` asks whether they are whales, and `precision` makes CVs.
5. The file is checked against itself: `groups` and `likeness` ask whether its rows are alike,
   `sums` finds totals among their parts, and `periods` those for several years;
   `measures` and `bounds` compare an estimate with its measures of precision.

The words that these know are in `vocabulary`. Where arithmetic can settle a doubt, it comes first.

`catches`, `surveys` and `sex_ratios` run the steps, and issue a `receipt`. A message spells out
an option's value only where the file shows it to be right; otherwise it leaves a blank, as NAME.
"""
