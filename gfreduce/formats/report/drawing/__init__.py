"""Integrals as pictures: from denominators to momenta, to a graph, to a layout, to SVG."""
