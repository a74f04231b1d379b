"""Work packages, after Wildeman, Dekker and Smit (1997): jobs done together share a set-up."""
