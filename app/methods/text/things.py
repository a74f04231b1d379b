"""Words that name parts of machines, and words that never do. The lists are model-written.

Entries are separated by commas. Names joined by an equals sign are one thing.
"""

# Where a text names several things, the item is of the first kind here: 'engine hose' and
# 'hose engine' are both about a hose. The first two kinds take the name of what they belong to.
SMALL_PARTS = """
bearing=lager=roulement=rodamiento=rolamento=cuscinetto=laher, bolt=baut=boulon=perno=parafuso,
seal=dichtung=joint d'étanchéité=sello=retén=vedação=guarnizione=afdichting=mechanical seal,
hose=flexible=schlauch=manguera=mangueira=selang=slang, filter=filtre=filtro=saringan,
gasket=junta, sensor=sender=transducer=capteur=sensore=fühler,
switch=schalter=interrupteur=interruptor=saklar,
belt=v-belt=riemen=keilriemen=courroie=correa=faja=correia=cinghia, o-ring=o ring, nut=mur, stud,
screw, pin, bush=bushing, shim, clamp, bracket=braket, mount=mounting, cap, cover, guard, handle,
latch, hinge, lock, pipe=piping=tube=tubing=pipa=rohr=tuyau=tubería, line, fitting, nipple, gauge,
relay, cable=kabel=câble=cavo, wiring=wire=harness, fuse=sekring=sicherung=fusible,
spring=feder=ressort, lining, pad, liner, roller=rodillo=rolo=rouleau=rullo, pulley, gear,
shaft=welle=arbre=eje=eixo, rod, link=linkage, chain=kette=cadena=chaîne=catena=rantai, button,
lever, pedal, plug, element, strainer, breather, nozzle, packing, key, rope, board=card, contact,
disc=disk, drum, shoe, plate, blade=cuchilla=lâmina=faca=messer, arm, probe, coil, connector,
glass=kaca, strut, u-bolt=u bolt=ubolt, capacitor=capasitor, insulator
"""
UNITS = """
pump=pumpe=pompe=bomba=pompa=pomp, motor=moteur=motore, valve=ventil=vanne=válvula=valvola=klep,
cylinder=ram=zylinder=vérin=cilindro=silinder, cooler, tank=tangki, fan=lüfter=ventilateur=kipas,
adjuster=tensioner, actuator, solenoid, regulator, controller,
heater=resistencia=resistência=heizung, chamber, housing, hub, panel, frame, booster, transmitter,
breaker, damper, module
"""
PARTS = """
tyre=tire=ban=reifen=pneu=neumático=llanta=pneumatico, tooth=teeth=tip=kuku, adaptor=adapter, rim,
light=lamp=bulb=worklamp=worklight=headlamp=headlight=lighting=lampu=lampe=lámpara=leuchte,
battery=batere=baterai=aki=accu=batterie=batería=bateria, alternator,
starter=starter motor=starting motor, turbo=turbocharger, injector, radiator, muffler=silencer,
thermostat, clutch=kopling, shock absorber=shock=absorber,
coupling=kupplung=accouplement=acoplamiento, impeller, rotor, stator, winding, piston, crankshaft,
camshaft, flywheel, cylinder head, propeller shaft=drive shaft=propshaft,
universal joint=u-joint=cross joint, ball joint, tie rod, torque rod, sprocket, idler,
cutting edge, end bit, shroud, wear plate, mirror=spion, wiper, horn=klakson, seat, seat belt,
window=windscreen=windshield, ladder=stair, handrail, step, radio=two-way, joystick=joy stick,
camera, display=monitor, beacon, accumulator, contactor,
inverter=variable speed drive=variable frequency drive, encoder, burner, igniter, power supply,
extinguisher, mudguard=fender, stabilizer=stabiliser, blower, dryer, spindle, chuck, brush, screen,
software, toilet, sink, tap=faucet
"""
ASSEMBLIES = """
engine, transmission=transmisi, gearbox=gear box=getriebe=réducteur=reductor=redutor=riduttore,
final drive, differential=gardan, axle, wheel=roda, brake=bremse=frein=freno=freio=rem, steering,
suspension, track, undercarriage, bucket, boom, stick, lip, ripper, swing=slew, cab=cabin=kabin,
door=pintu=tür=porte=puerta=porta=deur, chassis, exhaust, torque converter, pto, hoist, winch,
compressor=kompressor=compresseur=compresor=kompresor, condenser, evaporator, heat exchanger,
air conditioner=air conditioning=air con=ac=hvac, cooling tower, boiler, generator=genset, turbine,
transformer, conveyor, crusher, agitator=mixer, hopper, chute, feeder, vessel, control system, plc,
fire suppression, lube system=grease system=autolube, hydraulic=hydraulics=hydraulic system, roof
"""
# Also what a part may be for, as in 'fuel pump'.
FLUIDS = """
oil=oli=öl=huile=aceite=óleo=olio=olie, air, water=wasser=eau=agua=água=acqua, fuel=diesel,
coolant, grease=lube, gas, steam, refrigerant=freon
"""
# These only tell one part from another.
PURPOSES = "temperature, pressure, level, speed, flow, limit, control, relief, travel, lift, tilt"

# Whole machines, paperwork and words of no substance.
NOT_THINGS = """
machine, machines, unit, units, equipment, plant, system, systems, truck, vehicle, car, bus,
excavator, shovel, loader, dozer, grader, chiller, elevator, escalator, asset, part, item, items,
material, materials, spare, spares, kit, kits, set, group, tool, tools, consumable, consumables,
order, request, warranty, claim, accident, incident, labour, labor, contractor, vendor, operator,
fitter, mechanic, technician, site, workshop, shop, stock, backlog, campaign, project, general,
other, others, misc, miscellaneous, unknown, none, null, nil, entire, whole, internal, external,
main, small, large, big, amount, critical, emergency, safety, corrective, preventive, preventative,
analysis, detection, addition, transfer, management, operations, visual, test, testing, report,
alarm, alarms, warning, power, start, stop, time, shift, night, cancelled, duplicate, delay,
follow, midlife, mid, life, reman, additional, extra, available, progress, pending, open, closed,
done, back, periodic, periodical, initial, commissioning, fee, way, case, phase, outstanding, fire
"""

# In German, Dutch, the Nordic languages, French, Spanish, Portuguese, Italian, Polish, Czech,
# Turkish, Russian and Indonesian: what is done to a thing, or is wrong with it.
SAID_OF_THINGS = """
tauschen, getauscht, austausch, austauschen, ausgetauscht, tausch, wechsel, wechseln, gewechselt,
ersetzen, ersetzt, erneuern, erneuert, reparieren, repariert, defekt, defekte, defekter, undicht,
gebrochen, gerissen, kaputt, ausgefallen, locker, lose, verschlissen, verstopft, klemmt,
beschädigt, vervangen, vervanging, kapot, lek, lekt, versleten, byte, byta, bytt, bytte, skift,
skifte, udskift, udskiftning, trasig, läcker, vaihto, rikki, vuotaa, remplacement, remplacer,
remplacé, changement, changer, changé, cassé, cassée, usé, usée, défectueux, défectueuse, hs,
cambio, cambiar, reemplazo, reemplazar, sustitución, sustituir, roto, rota, dañado, dañada,
desgastado, troca, trocar, substituição, substituir, quebrado, quebrada, queimado, queimada,
danificado, sostituzione, sostituire, sostituito, rotto, rotta, usurato, wymiana, uszkodzony,
uszkodzona, výměna, değişimi, değişim, arızalı, замена, заменить, ganti, penggantian, rusak, bocor,
patah, pecah, putus, retak, sobek, robek, bengkok
"""
# These may have an adjective beside them instead: 'falha elétrica'.
DEEDS_AND_FAULTS = """
reparatur, instandsetzen, prüfen, instandsetzung, prüfung, geprüft, wartung, reinigen, reinigung,
einstellen, leckage, störung, ausfall, heiß, heiss, laut, geräusche, schaden, fehler, repareren,
reparatie, controleren, onderhoud, lekkage, storing, läckage, lekkasje, fel, feil, fejl, korjaus,
huolto, vuoto, vika, réparation, réparer, contrôle, vérification, vérifier, nettoyage, réglage,
graissage, entretien, fuite, panne, bloqué, bloquée, défaut, bruit, problème, reparación,
reparacion, reparar, revisión, revision, revisar, ajuste, ajustar, limpieza, mantenimiento, fuga,
falla, fallo, avería, averia, rotura, desgaste, ruido, atascado, reparo, verificar, manutenção,
limpeza, vazamento, falha, defeito, ruído, travado, riparazione, riparare, controllo, pulizia,
manutenzione, perdita, guasto, guasta, rottura, bloccato, rumore, naprawa, przegląd, awaria,
wyciek, uszkodzenie, oprava, porucha, únik, arıza, arızası, tamiri, bakım, bakımı, kaçağı, ремонт,
проверка, течь, утечка, износ, отказ, поломка, неисправность, perbaikan, perbaiki, pasang,
pemasangan, periksa, pemeriksaan, cek, aus, mati, lepas, hilang, macet, kendor, longgar,
inspección, evaluación
"""
# Both kinds, in scripts that do not set words apart.
UNSPACED_DEEDS_AND_FAULTS = """
更换, 更換, 维修, 維修, 修理, 检修, 检查, 保养, 故障, 损坏, 漏油, 漏水, 泄漏, 异响, 磨损, 断裂,
交換, 点検, 破損, 漏れ, 異音, 不良, 摩耗, 교체, 수리, 점검, 고장, 누유, 누수, 파손, 불량, เปลี่ยน,
ซ่อม, เสีย, รั่ว, ชำรุด
"""
# Between a thing and what it belongs to: 'filtre à huile'.
JOINERS = "de, du, des, del, della, di, da, do, à"
# Their small words, sides, and words for machines and paperwork.
OTHER_WORDS = """
der, die, das, den, dem, ein, eine, und, oder, mit, ohne, von, vom, für, auf, bei, nach, nicht,
ist, bitte, neu, links, rechts, vorne, hinten, oben, unten, anlage, maschine, auftrag, het, een,
van, voor, met, niet, och, på, til, till, ikke, inte, les, une, sur, pour, avec, sans, dans, pas,
suite, gauche, droite, droit, avant, arrière, los, las, una, con, sin, por, para, que, lado,
izquierdo, izquierda, derecho, derecha, delantero, trasero, equipo, máquina, maquina, com, sem,
não, dos, esquerdo, direito, equipamento, non, sul, lato, destro, sinistro, macchina, dan, untuk,
dari, yang, tidak, pada, kiri, kanan, depan, belakang, atas, bawah, baru, kebutuhan, pengganti,
tambahan, permintaan, componente, componentes, pieza, piezas, repuesto, repuestos, peça, peças,
pièce, pièces, teil, teile, sistema, système, formato, barang, revisi, periode
"""
MONTHS = """
jan, feb, mar, apr, may, jun, jul, aug, sep, sept, oct, nov, dec, january, february, march, april,
june, july, august, september, october, november, december, januar, februar, märz, mai, juni, juli,
oktober, dezember, januari, februari, maret, mei, agustus, desember
"""
