"""Explorers with no kernel: HTML that draws scenes which were computed beforehand."""
