"""The recurring work that a plant already does, and whether it is worth its cost.

`finding` groups the `programme`'s orders by plan and `wording`, `practice` describes each group,
`effect` judges it by the `failures`, `advice` prices another interval, and `trial` follows one that
is being tried. A `case` holds all that for one routine, `review` makes its answer, and `reasons`
puts it into words. Times are in days.
"""
