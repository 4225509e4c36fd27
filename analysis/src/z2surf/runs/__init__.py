"""Reading what a run has stored: its checkpoint, layout, bins and summary. No pyerrors here."""
