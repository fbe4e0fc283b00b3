"""TLS certificates, made from the agency's authority key and kept only in the encrypted store."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Final

import msgspec

from cadfallback.errors import StoreFault
from cadfallback.log.event import UNDECODABLE, encode
from cadfallback.log.log import Log

POSITION_NAME: Final = "CAD Fallback position"
"""It is no host name, so no public authority would put it in a certificate."""

_AUTHORITY_NAME: Final = "CAD Fallback authority"
# A laptop that sat in a closet for a year may believe any date.
_FIRST_DAY: Final = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_DAY: Final = datetime(9999, 12, 31, tzinfo=UTC)
_FACT: Final = "tls-credentials"


class Credentials(msgspec.Struct, frozen=True):
    """Holds what one position shows and trusts, each in PEM."""

    authority: bytes
    certificate: bytes
    private_key: bytes

    def __repr__(self) -> str:
        return "Credentials(...)"


def credentials_of(log: Log) -> Credentials:
    """Gives this store's credentials. They are kept, since making them loads 5 MiB for good."""
    with suppress(*UNDECODABLE):
        return msgspec.msgpack.decode(log.fact(_FACT) or b"", type=Credentials)
    credentials = issue_credentials(log.identity.authority_secret)
    with suppress(StoreFault):
        log.set_fact(_FACT, encode(credentials))
    return credentials


def issue_credentials(authority_secret: bytes, name: str = POSITION_NAME) -> Credentials:
    """Makes a new key and certificate for this position, and a certificate for the authority.

    Each position makes its own for the authority. Only the name and the key in it are checked, so
    any of them vouches for every position.
    """
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

    def named(text: str) -> x509.Name:
        return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, text)])

    def unsigned(subject: str, key: ec.EllipticCurvePrivateKey) -> x509.CertificateBuilder:
        return (
            x509.CertificateBuilder()
            .issuer_name(named(_AUTHORITY_NAME))
            .subject_name(named(subject))
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(_FIRST_DAY)
            .not_valid_after(_LAST_DAY)
        )

    both_ends = ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH
    authority = ec.derive_private_key(int.from_bytes(authority_secret), ec.SECP256R1())
    key = ec.generate_private_key(ec.SECP256R1())
    root = unsigned(_AUTHORITY_NAME, authority).add_extension(
        x509.BasicConstraints(ca=True, path_length=0), critical=True
    )
    own = unsigned(name, key).add_extension(x509.ExtendedKeyUsage(both_ends), critical=False)
    return Credentials(
        authority=root.sign(authority, hashes.SHA256()).public_bytes(Encoding.PEM),
        certificate=own.sign(authority, hashes.SHA256()).public_bytes(Encoding.PEM),
        private_key=key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()),
    )
