"""Voice notes and their transcripts."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    for column in (
        sa.Column("is_voice", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("is_forwarded", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("about_message", sa.Text(), nullable=True),
        sa.Column("transcribe_since", sa.DateTime(), nullable=True),
        sa.Column("transcription_attempts", INTEGER, nullable=False, server_default="0"),
        sa.Column("transcript", sa.Text(), nullable=False, server_default=""),
    ):
        op.add_column("attachments", column)
    op.create_index(op.f("ix_attachments_transcribe_since"), "attachments", ["transcribe_since"])
