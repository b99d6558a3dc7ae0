"""The mean kernel as a chain of atoms in LAMMPS: a data file, and an input script that sends a tone burst along it.

Each bond of the kernel is a harmonic bond. The damping kernel is left out: it is a friction of either sign
along each bond, which LAMMPS's bond styles do not have.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.inference.draws import thetas
from enor.model.kernel import NonlocalModel
from enor.prediction.predictor import Predictor
from enor.support.arrays import Array

LAMMPS_SCRIPT, _DATA = "in.lammps", "data.lammps"
_CYCLES, _PERIODS, _WAVELENGTHS, _FRAMES = 5, 15, 20, 50  # of the burst; of the run; of the bar; of its dump
_USUAL_FREQUENCY, _HIGHEST_FREQUENCY = 0.3, 0.7  # of the burst, as shares of the band stop
_AMPLITUDE = 1e-4  # in node spacings
WITHOUT_LOSS = "The run has loss, but the LAMMPS files leave it out: their waves do not fade."


class _Chain(NamedTuple):
    """In the units of the export. The atoms have a mass of 1."""

    dx: float
    dt: float
    springs: Array  # the stiffness between atoms 1, 2, … apart
    omega: float  # of the burst
    speed: float  # of its crests
    is_si: bool
    lacks_loss: bool

    @property
    def collar(self) -> int:
        """How many atoms at each end have their motion prescribed."""
        return self.springs.size

    @property
    def atoms(self) -> int:
        return 2 * self.collar + math.ceil(_WAVELENGTHS * math.tau * self.speed / self.omega / self.dx)


def lammps_files(predictor: Predictor, draws: xr.DataTree, data: xr.Dataset | None) -> dict[str, bytes]:
    """Return each file's content by its name."""
    chain = _chain(predictor, draws, data)
    texts = {LAMMPS_SCRIPT: _script(chain), _DATA: "\n".join(_data_lines(chain)) + "\n"}
    return {name: text.encode() for name, text in texts.items()}


def _chain(predictor: Predictor, draws: xr.DataTree, data: xr.Dataset | None) -> _Chain:
    model, scales = predictor.problem.model, predictor.options.scales
    free = thetas(predictor.problem, draws)[..., : model.free_count].mean(axis=(0, 1))
    springs = model.weights(free)
    omega, speed = _burst(model, springs, data)
    return _Chain(
        model.grid.dx * scales.length,
        model.grid.dt * scales.time,
        springs / scales.time**2,
        omega / scales.time,
        speed * scales.factor(1, -1),
        scales.is_si,
        model.damping is not None,
    )


def _burst(model: NonlocalModel, weights: Array, data: xr.Dataset | None) -> tuple[float, float]:
    """Return a frequency at which the kernel holds, and the phase velocity there."""
    omegas, _ = model.pass_band(weights)
    wanted = (
        data["record_band"].values.mean() if data and "record_band" in data else _USUAL_FREQUENCY * omegas[-1]
    )
    omega = min(wanted, _HIGHEST_FREQUENCY * omegas[-1])
    return omega, omega / np.interp(omega, omegas, model.wavenumbers[: omegas.size])


def _data_lines(chain: _Chain) -> Iterator[str]:
    x = chain.dx * (np.arange(chain.atoms) + 1 - chain.collar)
    bonds = [
        (apart, atom, atom + apart)
        for apart in range(1, chain.springs.size + 1)
        for atom in range(1, chain.atoms - apart + 1)
    ]
    margin = chain.collar * chain.dx
    yield "A bar of a material that ENOR learnt. A bond of type j joins atoms that are j places apart.\n"
    yield f"{chain.atoms} atoms\n{len(bonds)} bonds\n1 atom types\n{chain.springs.size} bond types\n"
    yield f"{x[0] - margin:.17g} {x[-1] + margin:.17g} xlo xhi"
    yield from (f"{-margin:.17g} {margin:.17g} {axis}lo {axis}hi" for axis in "yz")
    yield "\nMasses\n\n1 1"
    yield "\nBond Coeffs # harmonic\n"
    for apart, spring in enumerate(chain.springs, 1):
        yield f"{apart} {spring / 2:.17g} {apart * chain.dx:.17g}"  # its energy is K (r - r0)², with no half
    yield "\nAtoms # bond\n"
    yield from (f"{atom} 1 1 {place:.17g} 0 0" for atom, place in enumerate(x, 1))
    yield "\nBonds\n"
    yield from (f"{number} {apart} {left} {right}" for number, (apart, left, right) in enumerate(bonds, 1))


def _script(chain: _Chain) -> str:
    every = math.ceil(_PERIODS * math.tau / chain.omega / chain.dt / _FRAMES)
    units = "Lengths are in m and times in s." if chain.is_si else "The units are those of the run's plots."
    loss = f'print "{WITHOUT_LOSS}"\n' if chain.lacks_loss else ""
    return f"""\
# The mean kernel of an ENOR run, without the model's error. Run it with: lmp -in {LAMMPS_SCRIPT}
# A tone burst enters a bar at x = 0, and waves.dump gets each node's place and displacement.
# {units} Each node has a mass of 1, so a force is an acceleration.
{loss}
# Change any of these on the command line, as in: -var cycles 3
variable        frequency index {chain.omega / math.tau:.6g}  # in cycles
variable        speed index {chain.speed:.6g}  # of the crests at that frequency
variable        cycles index {_CYCLES}
variable        amplitude index {_AMPLITUDE * chain.dx:.6g}  # the chain is linear only while strains are small
variable        steps index {every * _FRAMES}
variable        every index {every}

units           {"si" if chain.is_si else "lj"}
boundary        f f f
atom_style      bond
atom_modify     sort 0 0
bond_style      harmonic
special_bonds   lj/coul 1 1 1
neighbor        {chain.dx:.6g} nsq
comm_modify     cutoff {2 * chain.collar * chain.dx:.6g}
read_data       {_DATA}
timestep        {chain.dt:.17g}

# Each end prescribes the motion of as many nodes as the longest bond spans.
group           driven id <= {chain.collar}
group           held id > {chain.atoms - chain.collar}
group           free subtract all driven held
variable        place atom (id-{chain.collar})*{chain.dx:.17g}
variable        turns atom ${{frequency}}*(step*dt-(v_place+{(chain.collar - 1) * chain.dx:.17g})/${{speed}})
variable        envelope atom (v_turns>0)*(v_turns<${{cycles}})*sin(PI*v_turns/${{cycles}})^2
variable        burst atom ${{amplitude}}*v_envelope*sin(2*PI*v_turns)
fix             drive driven move variable v_burst NULL NULL NULL NULL NULL
fix             motion free nve

compute         u all displace/atom
dump            waves all custom ${{every}} waves.dump id v_place c_u[1]
dump_modify     waves sort id format float %.10g
thermo_style    custom step time ke ebond
thermo          ${{every}}
run             ${{steps}}
"""
