"""From the formulas of a file and the words round them to statements. `passes.py` lists the steps."""
