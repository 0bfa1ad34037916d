"""`giveway sim`."""

import argparse
import sys

from giveway.cli.run_options import add_run_options, output_folder, print_summary, scenario_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_run_options(parser)
    parser.add_argument("--no-record", action="store_true", help="write no files")
    parser.add_argument(
        "--rehearse",
        action="store_true",
        help="simulate a fleet file's real cars, from their start",
    )


def run(args: argparse.Namespace) -> int:
    """Drive the scenario in lockstep."""
    from giveway.files import InputError

    scenario = scenario_from(args)
    if args.rehearse:
        from giveway.deployment.fleet_file import rehearsal

        scenario = rehearsal(scenario, args.scenario)
    if real := [name for name, car in scenario.cars.items() if not car.simulated]:
        raise InputError(
            f"{args.scenario}: cars.{real[0]}.simulated: a real car needs ROS; use "
            "`giveway fleet`, or try the file in simulation with --rehearse"
        )
    if args.no_record:
        if args.out:
            raise InputError("--no-record writes nothing, so it does not go with --out")
        from giveway.sim.lockstep import simulate

        return print_summary(simulate(scenario), args)

    from giveway.records import record_simulation

    folder = output_folder(args, scenario)
    summary = record_simulation(scenario, folder)
    status = print_summary(summary, args, folder)
    if any(car.problem for car in scenario.cars.values()) and "recording_error" not in summary:
        from giveway.records.solution_file import write_solution

        solution = write_solution(folder, scenario)
        print(f"Solution: {solution}", file=sys.stderr if args.json else sys.stdout)
    return status
