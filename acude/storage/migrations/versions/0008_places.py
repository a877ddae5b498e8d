"""Water, places, closed streets, sectors, run cards, and where an incident is."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "closures",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("stretch", sa.JSON(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=False),
        sa.Column("until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_closures_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_closures")),
    )
    with op.batch_alter_table("closures", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_closures_department_id_until"), ["department_id", "until"], unique=False
        )

    op.create_table(
        "places",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("nicknames", sa.JSON(), nullable=False),
        sa.Column("risk", sa.Text(), nullable=False),
        sa.Column("attributes", sa.JSON(), nullable=False),
        sa.Column("outline", sa.JSON(), nullable=False),
        sa.Column("reach_m", sa.Double(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("revision", INTEGER, nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_places_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_places")),
    )
    with op.batch_alter_table("places", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_places_department_id_lat"), ["department_id", "lat"], unique=False
        )

    op.create_table(
        "water_sources",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("ref", sa.Text(), nullable=False),
        sa.Column("type", sa.String(32), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("diameter_mm", INTEGER, nullable=True),
        sa.Column("year", INTEGER, nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("in_service", sa.Boolean(), nullable=False),
        sa.Column("retired", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_water_sources_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_water_sources")),
    )
    with op.batch_alter_table("water_sources", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_water_sources_department_id_lat"), ["department_id", "lat"], unique=False
        )

    op.create_table(
        "sectors",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("outline", sa.JSON(), nullable=False),
        sa.Column("south", sa.Double(), nullable=False),
        sa.Column("west", sa.Double(), nullable=False),
        sa.Column("north", sa.Double(), nullable=False),
        sa.Column("east", sa.Double(), nullable=False),
        sa.Column("first_station_id", INTEGER, nullable=True),
        sa.Column("second_station_id", INTEGER, nullable=True),
        sa.Column("third_station_id", INTEGER, nullable=True),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_sectors_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["first_station_id"], ["stations.id"], name=op.f("fk_sectors_first_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["second_station_id"], ["stations.id"], name=op.f("fk_sectors_second_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["third_station_id"], ["stations.id"], name=op.f("fk_sectors_third_station_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sectors")),
        sa.UniqueConstraint("department_id", "name", name=op.f("uq_sectors_department_id_name")),
    )
    op.create_table(
        "run_cards",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("call_type_id", INTEGER, nullable=True),
        sa.Column("sector_id", INTEGER, nullable=True),
        sa.Column("level", INTEGER, nullable=False),
        sa.Column("units", sa.JSON(), nullable=False),
        sa.Column("adds", sa.Boolean(), nullable=False),
        sa.Column("minimum_crew", INTEGER, nullable=True),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["call_type_id"], ["call_types.id"], name=op.f("fk_run_cards_call_type_id")
        ),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_run_cards_department_id")
        ),
        sa.ForeignKeyConstraint(["sector_id"], ["sectors.id"], name=op.f("fk_run_cards_sector_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run_cards")),
    )
    with op.batch_alter_table("incidents", schema=None) as batch_op:
        batch_op.add_column(sa.Column("site", sa.JSON(), nullable=True))
        batch_op.add_column(sa.Column("survey_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("alarm_level", INTEGER, server_default="1", nullable=False))
        batch_op.create_index(batch_op.f("ix_incidents_survey_at"), ["survey_at"], unique=False)

    with op.batch_alter_table("units", schema=None) as batch_op:
        batch_op.add_column(sa.Column("height_m", sa.Double(), nullable=True))
        batch_op.add_column(sa.Column("weight_t", sa.Double(), nullable=True))
        batch_op.add_column(sa.Column("width_m", sa.Double(), nullable=True))
