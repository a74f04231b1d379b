"""The recurring work that a plant already does, and whether it is worth its cost.

`finding` groups planned orders by plan and `wording`, `visits` measures how they recur, `effect`
judges them by the failures, `advice` prices another interval, and `trial` follows one that is being
tried. `review` joins these, and `reasons` puts them into words. Times are in days.
"""
