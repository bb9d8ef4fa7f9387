"""From a family file to its families."""
