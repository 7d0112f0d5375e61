"""What is written to the disk: the folder of ``--out``, certificates and CSV tables."""
