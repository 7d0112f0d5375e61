"""How each kind of claim is put on a derivation, for a manuscript and for the papers alike.

The engine only proposes witnesses. The trusted side ties them to the vector field, so a wrong
proposal leaves a claim undecided, and cannot make it proved or refuted.
"""
