"""TLS certificates, made in memory from the agency's authority key and never stored."""

from datetime import UTC, datetime
from typing import Final

import msgspec
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

POSITION_NAME: Final = "CAD Fallback position"
"""It is no host name, so no public authority would put it in a certificate."""

_AUTHORITY_NAME: Final = "CAD Fallback authority"
# A laptop that sat in a closet for a year may believe any date.
_FIRST_DAY: Final = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_DAY: Final = datetime(9999, 12, 31, tzinfo=UTC)
_BOTH_ENDS: Final = (ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH)


class Credentials(msgspec.Struct, frozen=True):
    """Holds what one running position shows and trusts, each in PEM."""

    authority: bytes
    certificate: bytes
    private_key: bytes

    def __repr__(self) -> str:
        return "Credentials(...)"


def issue_credentials(authority_secret: bytes, name: str = POSITION_NAME) -> Credentials:
    """Makes a new key and certificate for this position, and a certificate for the authority.

    Each position makes its own for the authority. Only the name and the key in it are checked, so
    any of them vouches for every position.
    """
    authority = ec.derive_private_key(int.from_bytes(authority_secret), ec.SECP256R1())
    key = ec.generate_private_key(ec.SECP256R1())
    root = _unsigned(_AUTHORITY_NAME, authority).add_extension(
        x509.BasicConstraints(ca=True, path_length=0), critical=True
    )
    own = _unsigned(name, key).add_extension(x509.ExtendedKeyUsage(_BOTH_ENDS), critical=False)
    return Credentials(
        authority=root.sign(authority, hashes.SHA256()).public_bytes(Encoding.PEM),
        certificate=own.sign(authority, hashes.SHA256()).public_bytes(Encoding.PEM),
        private_key=key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()),
    )


def _unsigned(name: str, key: ec.EllipticCurvePrivateKey) -> x509.CertificateBuilder:
    return (
        x509.CertificateBuilder()
        .issuer_name(_named(_AUTHORITY_NAME))
        .subject_name(_named(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(_FIRST_DAY)
        .not_valid_after(_LAST_DAY)
    )


def _named(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
