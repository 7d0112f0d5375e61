"""Models from R, Python, MATLAB, Julia and XPP. Code is parsed, and never run."""
