"""Reads fault profiles: from files before a run, and from messages during it."""

from pathlib import Path

from giveway.config.checks import check_faults
from giveway.config.faults import Fault, FaultFile
from giveway.config.scenario import Scenario
from giveway.files import (
    Document,
    InputError,
    find_shipped,
    parse_document,
    read_document,
    validate,
)
from giveway.files.shipped import shipped_file
from giveway.world import RoadMap

_MAX_PROFILE_CHARACTERS = 50_000


def load_faults(source: str | Path | None, cars: list[str], road: RoadMap) -> tuple[Fault, ...]:
    """The faults of a shipped profile or of a file, if one is named."""
    if source is None:
        return ()
    return _faults_in(read_document(find_shipped("faults", source)), cars, road)


def parse_fault_profile(profile: str, scenario: Scenario) -> tuple[Fault, ...]:
    """The faults of a shipped name or of a fault file's text. It never opens another file."""
    if len(profile) > _MAX_PROFILE_CHARACTERS:
        raise InputError(f"fault profile: is longer than {_MAX_PROFILE_CHARACTERS:,} characters")
    if ":" in profile:
        document = parse_document(profile, "fault profile")
    else:
        document = read_document(shipped_file("faults", profile.strip()))
    return _faults_in(document, list(scenario.cars), scenario.road)


def _faults_in(document: Document, cars: list[str], road: RoadMap) -> tuple[Fault, ...]:
    faults = validate(document, FaultFile).faults
    check_faults(faults, cars, road, document)
    return faults
