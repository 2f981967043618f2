"""Tables, masks and parameter sets to the parts of a Filing, with what is wrong in them."""
