"""The large-scale solver's parts: a Lagrangian start, a Benders LP, and branch and bound."""
