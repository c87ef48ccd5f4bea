"""`python -m proofs_check.certificate FILE`: the checker alone, on a bare Python."""

import sys

from proofs_check.certificate.parsing import read_certificate
from proofs_check.certificate.verdict import check_certificate
from reference.instance import InputError

if __name__ == "__main__":
    try:
        if len(sys.argv) != 2:
            raise InputError("Usage: python -m proofs_check.certificate FILE")
        checks = check_certificate(read_certificate(sys.argv[1]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    for check in checks:
        print(f"{check.outcome}: {check.name}. {check.detail}")
    sys.exit(any(check.outcome != "holds" for check in checks))
