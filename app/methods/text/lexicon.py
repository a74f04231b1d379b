"""The English of maintenance work orders. It lists no parts: an item is what is left over.

Entries are separated by commas. A star marks a verb that also stands in its regular forms.
"""

from typing import Literal, get_args

Action = Literal["replace", "repair", "inspect", "adjust", "service", "other"]
# Where an order names several, the first here is its action.
ACTIONS: tuple[Action, ...] = get_args(Action)

ABBREVIATIONS = """
rpl=replace, rplc=replace, repl=replace, rplce=replace, rpld=replaced, r&r=replace, r/r=replace,
c/o=change out, c/out=change out, chg=change, chng=change, chgd=changed, exch=exchange,
rpr=repair, rprd=repaired, rprs=repairs, o/h=overhaul, o/haul=overhaul, ovhl=overhaul,
insp=inspect, chk=check, chck=check, ck=check, inv=investigate, invest=investigate,
t/s=troubleshoot, adj=adjust, cal=calibrate, calib=calibrate, svc=service, serv=service,
instl=install, rmv=remove, u/s=unserviceable, inop=inoperative, n/w=not working, lkg=leaking,
lk=leak, brkn=broken, dmg=damage, dmgd=damaged, vib=vibration, flt=fault, o/heat=overheat,
o/heating=overheating, lh=left, l/h=left, lhs=left, l/h/s=left, lft=left, l/hand=left,
lefthand=left, rh=right, r/h=right, rhs=right, r/h/s=right, rgt=right, r/hand=right,
righthand=right, stbd=starboard, frt=front, fnt=front, lhf=left front, rhf=right front,
lhr=left rear, rhr=right rear, lf=left front, rf=right front, l/f=left front, r/f=right front,
l/r=left rear, upr=upper, lwr=lower, btm=bottom, nde=non drive end, n/d/e=non drive end,
d/e=drive end, i/b=inboard, o/b=outboard, pos=position, posn=position,
a/c=air conditioner, aircon=air conditioner, accum=accumulator, act=actuator, alt=alternator,
assy=assembly, asm=assembly, aux=auxiliary, batt=battery, bkt=bucket, blr=boiler, brg=bearing,
brng=bearing, brgs=bearings, brk=brake, brkr=breaker, brkt=bracket, comp=compressor,
compr=compressor, cond=condenser, conv=conveyor, cplg=coupling, ctrl=control, cyl=cylinder,
cyls=cylinders, diff=differential, disch=discharge, drv=drive, elec=electrical, eng=engine,
evap=evaporator, exh=exhaust, fltr=filter, gbx=gearbox, g/box=gearbox, g/b=gearbox, gen=generator,
gskt=gasket, htr=heater, hx=heat exchanger, hyd=hydraulic, hydr=hydraulic, imp=impeller,
lvl=level, mech=mechanical, mtr=motor, oring=o-ring, orings=o-rings, pmp=pump, pnl=panel,
pneu=pneumatic, pwr=power, rad=radiator, shft=shaft, sol=solenoid, suct=suction, sw=switch,
sys=system, temp=temperature, tk=tank, trans=transmission, vlv=valve,
vfd=variable speed drive, vsd=variable speed drive, wtr=water, xfmr=transformer,
xmtr=transmitter, w/=with, w/o=without, req=required, reqd=required, &=and
"""

ACTION_WORDS: dict[Action, str] = {
    "replace": """replace*, replacement, replacements, change*, change* out, changeout, change-out,
        change* over, renew*, renewal, swap*, swap* out, exchange*, fit* new, install* new, new,
        reline*, remove* and refit* new""",
    "repair": """repair*, fix*, rectify, rectified, mend*, rebuild*, rebuilt, overhaul*, reseal*,
        re-seal*, refurbish*, recondition*, rewire*, rewind*, rewound, reweld*, weld* up, repack*,
        rework*, restore*, straighten*, reattach*, reconnect*, resecure*, rep""",
    "inspect": """inspect*, inspection, inspections, check*, check* out, investigate*,
        investigation, diagnose*, troubleshoot*, fault find*, examine*, analyse*, analyze*,
        assess*, verify, look* at, ndt, crack test*, pressure test*, function test*""",
    "adjust": """adjust*, adjustment, readjust*, tighten*, retighten*, retension*, re-tension*,
        retorque*, re-torque*, calibrate*, recalibrate*, calibration, align*, realign*, alignment,
        reset*, re-set*, tune*, set up""",
    "service": """service*, lubricate*, regrease*, top* up, top* off, topup, refill*, recharge*,
        regas*, re-gas*, clean*, clean* out, flush*, unblock*, descale*, pm, blow* out""",
    "other": """install*, installation, reinstall*, refit*, remove*, removal, modify, modified,
        modification, modifications, upgrade*, relocate*, fabricate*, erect*,
        dismantle*, assemble*, jump start*, restart*""",
}
# These are actions only where a verb is due: 'weld the frame', but 'cracked weld'.
LEADING_ACTION_WORDS: dict[Action, str] = {
    "replace": "",
    "repair": "weld*, patch*, seal up, free up, build up",
    "inspect": """test*, measure*, monitor, sample, resample, survey, scan, trace, find, locate,
        audit, review""",
    "adjust": "tension, torque, set, balance, shim, track up, raise",
    "service": """grease*, lube, wash*, fill*, drain*, bleed, charge, purge, clear, pump up,
        inflate, vacuum out""",
    "other": """fit, fitted, make, make up, manufacture, move, paint, order, supply, connect,
        disconnect, secure, isolate, commission, rotate, strip, cut, add, attach, prepare, assist,
        activate, deactivate, enable, disable, collect, deliver, transport, prime, open up, heat up,
        lift out, pull out, take, put, build, construct, convert, extend, shorten, lengthen, mark,
        label, program, update, organise, arrange, provide, obtain, purchase, call, call out, tow,
        bypass, reposition, reroute, run, rerun, start up, shut down, dispose, unload, turn,
        send""",
}
# One site means repair by it, and the next replace.
REPAIR_OR_REPLACE = "rep"

SYMPTOM_WORDS = {
    "leak": "leak*, leakage, leaky, weep*, drip*, seep*, passing, spill*",
    "crack": "crack*, fracture*, split",
    "broken": """broken, broke, snapped, shear*, burst, blown, blowing, blew, torn, ripped, smashed,
        shattered, ruptured, holed, hole, holes, punctured, stripped, collapsed, popped""",
    "damage": "damage*, bent, dented, crushed, twisted, scored, chafed, frayed, rubbing, rubbed",
    "wear": "worn, worn out, wear, wearing, eroded, erosion, pitted, play, perished, stretched",
    "corrosion": "corroded, corrosion, rust*, rusty",
    "loose": "loose, slack, slipping, disconnected, come off, came off, fallen off, fell off",
    "missing": "missing, lost",
    "seized": "seize*, stuck, sticking, sticky, jam*, binding, stiff, frozen, tight",
    "blocked": "blocked, blockage, clog*, plugged, choked, fouled, restricted, dirty",
    "contamination": "contaminated",
    "overheating": "overheat*, over heating, hot, warm, burnt, burnt out, burned, melted, smoking",
    "noise": "noise, noises, noisy, knocking, squeal*, rattle*, rattling, banging, humming",
    "vibration": "vibration, vibrations, vibrate*, shaking, unbalanced, imbalance, misaligned",
    "electrical": "shorted, shorting, short circuit, earth fault, ground fault, arcing",
    "trip": "trip*, cutting out, cuts out, shutting down, shuts down, stall*, overload*",
    "out of range": "low, high, flat, slow, weak, erratic, drifting, creeping, surging, empty",
    "not working": """unserviceable, inoperative, inoperable, out of service, out of order, fail*,
        failure, failures, fault, faults, faulty, defective, defect, defects, dead, error, errors,
        malfunction*, problem, problems, issue, issues, bad, broken down, breakdown, stopped""",
}
# With the word after it, each is a symptom: 'not starting', 'no flow'.
NEGATIONS = "not, no, won't, wont, will not, doesn't, doesnt, does not, can't, cant, cannot, isn't"

# By axis. An order that names both ends of an axis has no one position on it.
POSITION_WORDS = {
    "length": {"front": "front", "rear": "rear, aft"},
    "side": {
        "left": "left, left hand, left-hand, port side",
        "right": "right, right hand, right-hand, starboard",
    },
    "height": {"upper": "upper, top", "lower": "lower, bottom"},
    "depth": {"inner": "inner, inboard", "outer": "outer, outboard"},
    "shaft": {
        "drive end": "drive end, drive-end",
        "non-drive end": "non drive end, non-drive end, non-drive-end, nondrive end",
    },
    "compass": {"north": "north", "south": "south", "east": "east", "west": "west"},
}
NUMBER_WORDS = "position, positions, number, no, nr, #"

# Names of things that hold a word of the lists above.
COMPOUNDS = """check valve, check valves, service brake, service brakes, service water, service air,
    wear plate, wear plates, wear ring, wear rings, wear strip, wear strips, wear pad, wear pads,
    high pressure hose, high pressure pump, high pressure filter, low pressure hose, high voltage,
    low voltage, high beam, low beam, hot water, repair kit, test point, test port, drain plug,
    drain valve, drain line, drain hose, drain pipe, drain pump, grease line, grease lines,
    grease pump, grease nipple, grease system, grease hose, grease injector, lube oil, lube pump,
    lube line, lube system, charge pump, torque converter, fill valve, supply fan, supply line,
    inspection cover, inspection door, inspection hatch, trip switch, trip wire, change over valve,
    flat belt, split pin, right angle, front end, back up alarm, power take off, heat exchange,
    fixed plate, set screw, sample point, sample valve, purge valve, bleed valve, leak detector"""

# What follows one of these tells where the item is.
PLACES = "on, in, at, from, near, under, behind, beside, between, above, below, around, inside, off"
# After these a verb may follow.
LINKS = "and, or, to, then, please, need, needs, needed, require, requires, required, also"
FILLERS = """the, a, an, of, for, with, without, by, as, per, is, are, was, were, be, been, has,
    have, had, it, its, this, that, all, both, some, any, one, two, three, four, x, out, up, down,
    over, into, when, while, after, before, during, due, again, still, very, too, badly, keeps,
    getting, running, making, showing, coming, found, reported, suspect, suspected, possible,
    excessive, minor, major, intermittent, intermittently, urgent, asap, tbc, tba, old, if, but,
    side, sides, hand, outside, carry out, carried out, perform, performed, complete, completed,
    conduct, daily, weekly, monthly, quarterly, yearly, annual, routine, scheduled, planned,
    hour, hours, hr, hrs, week, weeks, month, months, day, days, mm, properly, correctly, working,
    awaiting, ok, etc, various, several, multiple, only, cause, causing, because, see, text,
    note, notes, po, wo, tbd, carrying out, set of, full set, pair of, more, further, specific,
    related to, maintenance, unscheduled, unplanned"""
# These end an item's name without being the item: 'axle temperature', 'pump assembly'.
NOT_HEADS = """assembly, assemblies, area, component, components, parts, temperature, temperatures,
    pressure, pressures, level, levels, flow, speed, condition, operation, function, code, codes,
    cost, costs, job, work, works, mechanical, electrical, feature, reading, readings"""
# What leaks is the item only if nothing else is named.
FLUIDS = "oil, air, water, fuel, coolant, grease, gas, steam, fluid, hydraulic, refrigerant, diesel"

# The rest tell a part's changeout from a small job on it, in the commonest languages of logs.
RENEWING_WORDS = """overhaul*, ovh, rebuild*, rebuilt, recondition*, recon, reman, remanufactured,
    refurbish*, rewind*, rewound, install*, installation, fit, fitted, changeouts, changeover,
    tauschen, tausch, getauscht, austausch, austauschen, ausgetauscht, ersetzen, ersetzt, erneuern,
    erneuert, wechseln, wechsel, gewechselt, remplacer, remplacement, remplacé, changer, changement,
    échange, cambio, cambiar, cambiado, reemplazo, reemplazar, sustituir, sustitución, troca,
    trocar, substituir, substituição, sostituzione, sostituire, sostituito, vervangen, vervanging,
    byte, byt, wymiana, замена, ganti, penggantian"""
FATAL_WORDS = """seize*, seizure, failed, failure, blown, blew, burnt, burned, destroyed, collapsed,
    unserviceable, dead, wrecked, catastrophic"""
PLANNED_WORDS = """planned, scheduled, preventive, preventative, pcr, pm, expired, geplant,
    planmässig, vorbeugend, préventif, programmé, planifié, programado, programada, preventivo,
    preventiva, planificado, programmata, gepland, preventief"""
# Beside a part's name, these name no other thing.
WHOLE_WORDS = """assembly, assemblies, unit, units, group, module, component, spare, warranty, main,
    whole, entire, total, life, time, end, interval, program, programme, plan, la, le,
    el, die, das"""
# 'Of' and 'on' in other languages.
OF_WORDS = "de, del, du, des, do, da, di, della, sur, en, der, am, an, im, vom, van, aan, på"
# A component whose name ends so is many parts, and is never changed out whole.
SYSTEM_WORDS = """system, hydraulic, electric, electrical, electronic, pneumatic, mechanical,
    instrumentation, lubrication, structure, superstructure, general, other, misc, miscellaneous,
    circuit, piping, wiring, control, network"""
# One whose name ends so is known to have small jobs, and takes less evidence of them.
MAJOR_WORDS = """engine, transmission, gearbox, gearcase, drive, differential, axle, undercarriage,
    turbine, getriebe, moteur, réducteur, reductor, redutor, transmisión, transmisi"""
