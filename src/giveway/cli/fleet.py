"""`giveway fleet`."""

import argparse
import json
import sys

from giveway.cli.run_options import add_run_options, output_folder, print_summary, scenario_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_run_options(parser)
    add = parser.add_argument
    add(
        "--only",
        metavar="NAME",
        action="append",
        default=[],
        help="start only this car, the simulator or the recorder; may be repeated",
    )
    add("--network", action="store_true", help="let a simulated fleet reach other computers")
    add("--separate", action="store_true", help="give every node a process of its own")
    add("--use-sim-time", action="store_true", help="run on /clock, not on this computer's clock")


def run(args: argparse.Namespace) -> int:
    """Drive the scenario on ROS 2 nodes."""
    from giveway.deployment import Deployment, fleet_environment, require_ros
    from giveway.deployment.cautions import cautions
    from giveway.deployment.supervisor import Supervisor

    scenario = scenario_from(args)
    require_ros()
    for caution in cautions(scenario):
        print(f"giveway fleet: caution: {caution}", file=sys.stderr)
    environment = fleet_environment(scenario, network=args.network, whole=not args.only)
    with Deployment(
        scenario, only=args.only, separate=args.separate, use_sim_time=args.use_sim_time
    ) as deployment:
        records = deployment.has_recorder or args.out is not None
        folder = output_folder(args, scenario) if records else None
        processes = deployment.processes(folder, recorded_elsewhere=bool(environment))
        where = f" in ROS domain {environment['ROS_DOMAIN_ID']}" if environment else ""
        print(f"giveway fleet: starting {len(processes)} processes{where}", file=sys.stderr)
        status = Supervisor(processes, environment, deployment.is_over).run()
        if not deployment.summary_file.exists():
            return status
        verdict = print_summary(json.loads(deployment.summary_file.read_text()), args, folder)
        return status or verdict
