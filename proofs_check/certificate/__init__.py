"""Check a certificate of optimality, infeasibility or a gap. See docs/certificates.md."""
