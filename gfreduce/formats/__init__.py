"""Reports, exports, Kira's folders and lists of integrals."""
