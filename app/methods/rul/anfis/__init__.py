"""The neuro-fuzzy system of Heydari, Shahbi Haghighi and Ahmadi (2017), with its expert rules."""
