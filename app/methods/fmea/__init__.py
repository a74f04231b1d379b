"""Risk scores for failure modes, after Puente, Pino, Priore and de la Fuente.

Arrays of ratings have a row per failure mode and the columns severity, occurrence, detection.
"""
