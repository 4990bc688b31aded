"""An `Analysis` of the trials comes in; controls, panels, sentences and result tables go out."""
