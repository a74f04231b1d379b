"""The words of headers, statuses and work types, in the commonest languages. It is data only.

First come the usual headers of each field, best first, which are read without remark. Then come
the ideas that other headers and codes are made of, so that "data_falha" and "Date de panne" need no
entry of their own. Case, accents and punctuation do not matter. What is not here is asked about.
"""

from app.services.imports.words import Words

MAX_NAME_LENGTH = 200


def names(text: str) -> tuple[str, ...]:
    """The entries of a comma-separated list."""
    return tuple(filter(None, map(str.strip, text.split(","))))


def _joined(firsts: str, seconds: str) -> tuple[str, ...]:
    return tuple(f"{first} {second}" for first in names(firsts) for second in names(seconds))


_ASSET = "equipment, asset, machine, equip, eqpt, eq, vehicle, device"
_NUMBER = "tag, id, number, no, num, nr, code, ref"

EQUIPMENT_NAME = (
    *_joined(_ASSET, "name, description"),
    *names("equipmentbezeichnung, anlagenbezeichnung, vermögenswertname, nombre del equipo"),
)
_TAGS = (
    *names("equipment tag, asset tag, tag"),
    *_joined(_ASSET, _NUMBER),
    *names(f"{_ASSET}, tag number, tag no, tag id, equipmentnummer, anlagennummer, maschine"),
    *names("anlage, betriebsmittel, equipo, activo, máquina, equipamento, ativo, équipement"),
    *names("macchina, apparaat, 设备编号, 设备"),
    *_joined("unit, fleet, engine", _NUMBER),
)
_WEAK_TAGS = (
    *_joined(_ASSET, "name"),
    *names("vermögenswertname, functional location, unit, serial number"),
)
EQUIPMENT = (*_TAGS, *_WEAK_TAGS)
EQUIPMENT_TYPE = (
    *_joined(_ASSET, "type, class, category"),
    *names("object type, objektart, equipmentart, anlagentyp, maschinentyp, tipo de equipo"),
)
SITE = names("site id, site")
# Like a site, except that SAP numbers its equipment across all of them.
PLANT = names("plant, plant id, plant code, facility, factory, werk, planta")
TIME_OF_DAY = names("time, time of day, uhrzeit, zeit, hora, heure")
# What turns the header of a date into that of its time of day.
DATE_AND_TIME = (
    *(("date", "time"), ("datum", "uhrzeit"), ("datum", "zeit"), ("datum", "tijd")),
    *(("fecha", "hora"), ("data", "hora"), ("data", "ora"), ("date", "heure"), ("tanggal", "jam")),
    *(("tarihi", "saati"), ("дата", "время"), ("日期", "时间")),
)
COMPLETED_AT = (
    *_joined("completed, completion, finished, finish, closed, close", "date, at, on"),
    *names("actual finish, actual finish date, date completed, date closed, completed"),
    "abgeschlossen am",
)
AT = (
    "at",
    *_joined(
        "failure, failed, fail, breakdown, fault, event, incident, occurrence, occurred",
        "date time, date, at, on, start, time",
    ),
    *_joined("date, date of, time of", "failure, failed, breakdown, fault, event, incident"),
    *names("ausfalldatum, störungsbeginn, fecha de falla"),
    *names("date time, timestamp, date, datum, zeitpunkt, zeitstempel, fecha, data, 日期"),
    *_joined("downtime, outage", "start"),
    *_joined("reported, report, request, requested, raised", "date, at, on"),
    *names("date reported, date raised, reported, meldedatum, actual start, actual start date"),
    *names("start date, start date time, started at, started, start, start time, startdatum"),
    *names("basic start date, bsc start date, work date, work order date, wo date, order date"),
    *names("maintenance date, service date, repair date, replacement date"),
    *_joined("created, creation, opened, open", "date, at, on"),
    *names("date created, date opened, created, opened, erstellt am, angelegt am"),
    *COMPLETED_AT,
    "time",
)
USAGE = (
    *names("usage, meter, meter reading, meter value, meter hours, hour meter, odometer, smu"),
    *_joined("operating, running, run, engine, machine, usage, cumulative", "hours, hrs"),
    *names("cycles, cycle, mileage, betriebsstunden, zählerstand, horómetro"),
)

EVENT_FIELDS = {
    "equipment": EQUIPMENT,
    "site": SITE,
    "at": AT,
    "time": (),
    "usage": USAGE,
    "kind": (
        "kind",
        *_joined("event, work, work order, wo, order, maintenance, maint, pm, job", "type, kind"),
        *names("auftragsart, meldungsart, wartungsart, tipo de mantenimiento, tipo de orden"),
        *names("type, typ, art, tipo, category, kategorie, work category, event, preventive"),
    ),
    "component": names(
        "component, component name, comp, failed component, maintainable item, major system, "
        "subunit, subsystem, failed part, object part, part, part name, komponente, bauteil, "
        "baugruppe, componente, composant"
    ),
    "failure_mode": names(
        "failure mode, fm, mode, failure mode code, problem code, failure code, fault code, "
        "damage code, failure type, schadensbild, ausfallart, fehlerart, modo de falla, "
        "modo de fallo, modo de falha, mode de défaillance"
    ),
    "description": names(
        "description, wo description, work order description, work description, short text, "
        "original short text, short description, failure description, problem description, desc, "
        "title, summary, subject, text, kurztext, "
        "beschreibung, titel, descripción, descrição, notes, note, comments, comment, remarks"
    ),
    "downtime_hours": (
        *_joined(
            "downtime, outage, ausfallzeit, ausfalldauer, stillstand",
            "hours, hrs, hr, h, std, minutes, mins, min, seconds, sec, days, duration",
        ),
        *names("hours down, down hours, downtime, total downtime, ausfallzeit, ausfalldauer"),
    ),
    "downtime_unit": (),
    "ended_at": names(
        "ended at, downtime end, outage end, breakdown end, failure end, restored at"
    ),
    "cost": (
        *names("cost, costs, total cost, actual cost, total actual cost, actual total cost"),
        *names("total costs, repair cost, maintenance cost, kosten, istkosten, gesamtkosten"),
        *names("costo, coste, custo, coût"),
        *_joined("cost, total cost", "usd, eur, gbp, aud, cad"),
    ),
    "external_id": (
        "external id",
        *_joined("work order, wo, order, event, ticket, job", "id, number, no, num, nr"),
        *names("work order, wo, order, auftrag, auftragsnummer, orden, ticket, id"),
    ),
    "item": (),
    "status": names("status, work order status, wo status, order status, estado, state"),
    "equipment_name": EQUIPMENT_NAME,
    "type": EQUIPMENT_TYPE,
    "position": names(
        "position, component position, part position, wheel position, side, einbauposition, "
        "posición, posição, posizione, positie"
    ),
    "done": (),
    "equipment_suffix": (),
    "year": (),
    "month": (),
    "day": (),
    "fitted_at": (),
    "removed_at": (),
    "routine": names("routine, maintenance plan, pm number, pm no, pm id, pmnum, wartungsplan"),
    "labour_hours": _joined("labour, labor, actual labour, actual labor, man", "hours, hrs"),
    "renews": ("renews",),
    "activity": names("activity code, maintenance activity type"),
}

EQUIPMENT_FIELDS = {
    "tag": (*_TAGS, *names("equnr, code, id"), *_WEAK_TAGS),
    "site": SITE,
    "name": ("name", *EQUIPMENT_NAME, *names("description, bezeichnung, beschreibung, nombre")),
    "type": (*EQUIPMENT_TYPE, *names("type, class, category, typ, kategorie, tipo")),
    "parent": (
        "parent",
        *_joined("parent", f"asset, equipment, {_NUMBER}"),
        *names("superord equip, superord equipment, superordinate equipment, hequi"),
        "übergeordnetes equipment",
    ),
    "commissioned_at": (
        *_joined(
            "commissioned, commissioning, commission, in service, start-up, installed, "
            "installation, install",
            "at, date, on, year",
        ),
        *names("year installed, year commissioned"),
        *names("commissioned, installed, date installed, date commissioned, in service since"),
        *names("effective date, inbetriebnahme, inbetriebnahmedatum, in betrieb ab"),
    ),
    "observed_from": ("observed from",),
    "observed_until": ("observed until",),
    "retired_at": (
        *_joined("retired, retirement, decommissioned, scrap, disposal", "at, date, on"),
        *names("retired, decommissioned, außerbetriebnahme"),
    ),
    "usage_unit": names("usage unit, meter unit"),
    "original_parts": ("original parts",),
}

# Read as the equipment for want of better, these may name a place with several machines.
PLACES = names(
    "unit, location, location.location, functional location, functional loc, tplnr, techn platz, "
    "technischer platz"
)


# Ideas in headers.

FILLER = Words(
    "of, the, in, on, at, for, s, de, del, da, do, dos, das, du, d, l, la, le, el, di, della, "
    "dell, der, des, am, van, en, em, total, totals, totale, totaal, tot, actual, act, real, "
    "reales, reel, reelle, effettiv*, gesamt, ist, toplam, utc, local, dd, mm, yy, yyyy, общ*, 总, "
    "的, y, e, and, et, und, ve, net, gross, grand, ttc, ht"
)
NUMBER = Words(
    "id, no, n, nr, nro, num, nbr, number, numero, *nummer, numer, nomor, code, cod, codigo, "
    "codice, kod, kodu, kode, tag, ref, reference, identifier, identifica*, folio, cislo, номер, "
    "код, 编号, 编码, 編號, 号, 番号, コード, 번호, 코드, รหัส"
)
TAG = Words("tag, tagnumber, kks, repere")
SERIAL = Words(
    "serial, serie, seriennummer, sn, vin, matricola, imei, заводской, 序列, inventory, "
    "inventario, inventaire, inventar*, patrimonio, chassis, chasis, economico, interno, prefixo, "
    "инв, инвентарн*"
)
PLATE = Words(
    "plate, registration, reg, rego, placa, patente, matricula, immatriculation, kennzeichen, "
    "targa, kenteken, plaka, nopol, госномер, 车牌, licen*, polisi, lambung, гаражн*, гар, "
    "бортов*"
)
NAME = Words(
    "name, nom, nome, nombre, naam, nazwa, nazev, nama, adi, *bezeichnung, designation, "
    "denominacion, наименование, название, 名称, 名稱, 名, 명, ชื่อ, имя, libelle"
)
ANY_MACHINE = Words(
    "equipment, equipments, equip, eqpt, eqp, eq, equipo, equipos, equipamento, equipamentos, "
    "equipement, asset, assets, activo, ativo, actif, machine, machines, machinery, mach, maquina, "
    "maquinas, maquinaria, maq, macchina, macchinario, maschine, maschinen, maskin, maszyna, "
    "maszyny, makine, makina, mesin, alat, peralatan, anlage, anlagen, impianto, apparaat, device, "
    "appareil, gerat, geraet, urzadzenie, urzadzenia, ekipman, stroj, zarizeni, engin, vehicle, "
    "veh, vehiculo, veiculo, vehicule, veicolo, fahrzeug, voertuig, kendaraan, arac, frota, "
    "оборудован*, станок, станка, агрегат*, машин*, обладнан*, thiet bi, 设备, 設備, 机器, 机台, "
    "機台, 機器, 機械, 装置, 号機, 설비, 장비, เครื่องจักร, equipement*, equipaggiamento, "
    "attrezzatura, mezzo, installatie, utrustning, utstyr, laite, kone, gep, utilaj, echipament, "
    "المعدة, المعدات, الآلة, الجهاز, دستگاه, อุปกรณ์, m c, materiel, plant item, technical object, "
    "objeto tecnico, 資產, 资产"
)
MACHINE = ANY_MACHINE | Words(
    "turbine, wtg, wec, pump, truck, bus, engine, motor, compressor, generator, transformer, "
    "crane, conveyor, robot, aircraft, vessel, locomotive, loco, elevator, escalator, lift, "
    "inverter, boiler, chiller, forklift, excavator, loader, dozer, tractor, camion, caminhao, "
    "prensa, press, bomba, horno, forno, kiln, mill, molino, locomotora, train, tram, trailer, "
    "ship, embarcacion, aerogenerador, aerogerador, inversor, transformador, ascensor, elevador, "
    "atm"
)
UNIT = Words(
    "unit, unidad, unidade, unite, fleet, car, tail, tool, item, object, objekt, 机组, resource, "
    "entity, rig, well, workcenter, work center, work centre, control"
)
# Where machines stand. Each may have its own "Filler", or its own number 1.
LINE = Words(
    "line, linea, linha, ligne, linie, lijn, linia, plant, planta, usine, werk, facility, factory, "
    "farm, site, station, estacion, building, линия, 线, 線, ライン, 라인"
)
PLACE = LINE | Words(
    "location, loc, area, zone, zona, section, seccion, sector, setor, department, dept, "
    "departamento, room, ward, ubicacion, localizacao, lokasi, standort, bereich, emplacement, "
    "atelier, reparto, цех, участок, 位置, 区域, 车间, local, lugar, depot, garage"
)
WORK = Words(
    "work, job, order, wo, ot, os, event, task, activity, action, service, servicing, repair*, "
    "maint*, mant, mtto, mtce, manten*, manuten*, interven*, orden, ordem, ordre, ordine, trabajo, "
    "trabalho, travail, travaux, lavoro, servico, servicio, evento, actividad, atividade, tarea, "
    "reparacion, reparo, reparation, riparazione, *auftrag*, wartung*, instandhaltung*, "
    "reparatur*, onderhoud*, werkorder*, zlecen*, napraw*, bakim, perbaikan, perawatan, pekerjaan, "
    "pemeliharaan, udrzb*, ремонт*, работ*, обслуживан*, 维修, 維修, 维护, 工单, 保全, 作業, 修理, "
    "정비, mantto, servis, intervensi, underhall, vedlikehold, huolto, karbantart*, bao tri, "
    "صيانة, الصيانة, 보전, pm"
)
ORDER = Words(
    "order, workorder, wo, ot, os, ticket, notification, request, orden, ordem, ordre, ordine, "
    "bon, chamado, aviso, *auftrag*, meldung*, werkorder*, zlecen*, заказ*, заявк*, 工单, 单, "
    "case, ro, bt, job card, w o"
)
ITEM = Words("task, item, operation, step, seq, sequence, line, vorgang, tarea, operacion")
FAILURE = Words(
    "fail*, fault*, breakdown*, break down, bd, malfunction*, incident*, incidencia*, occur*, "
    "fall, falla*, fallo*, falha*, averia*, avaria*, ocorrencia, ocurrencia, quebra, panne*, "
    "defaillance*, guast*, ausfall*, storung*, stoerung*, fehler*, storing*, awari*, ariza*, "
    "kerusakan, gangguan, poruch*, отказ*, поломк*, неисправн*, 故障, 发生, 発生, 고장, 발생, "
    "feil, fel, fejl, vika, hiba*, su co, hu hong, عطل, اعطال, العطل, خرابی, ขัดข้อง, βλαβ*, b d"
)
PROBLEM = Words(
    "problem*, issue, defect*, defeito, defaut, symptom*, sintoma*, anomal*, alarm*, error, "
    "trouble, complaint, masalah, проблем*, 问题, 现象, 異常, 异常"
)
MODE = Words("mode, modo, modus")
DATE = Words(
    "date, dt, day, datetime, timestamp, when, *datum, zeitpunkt, fecha, data, dia, dato, tarih*, "
    "tanggal, tgl, ngay, paivamaara, pvm, дата, 日期, 日付, 日時, 年月日, 日, 일자, 일시, 날짜, "
    "วันที่, paiva, تاريخ, التاريخ, تاریخ, ημερομηνια"
)
TIME = Words(
    "time, hour, hora, horario, heure, ora, orario, *zeit, *tijd, tid, godzina, czas, cas, saat*, "
    "tiempo, tempo, temps, jam, waktu, время, 时间, 時間, 時刻, 시간, 시각, เวลา, hr"
)
START = Words(
    "start*, begin*, began, from, since, *beginn, von, anfang*, inicio, inicial, ini, desde, "
    "debut, inizio, rozpocz*, mulai, awal, baslang*, baslama, начал*, 开始, 開始, 시작, เริ่ม, "
    "alku, zacatek, bat dau, بداية"
)
END = Words(
    "end, ended, ending, finish*, to, until, restor*, return*, resum*, *ende, endzeit, bis, fin, "
    "final, fim, termino, hasta, fine, eind*, zakoncz*, koniec, selesai, akhir, bitis, окончан*, "
    "конец, 结束, 結束, 恢复, 終了, 復旧, 종료, reprise, rearme, retorno, liberac*, released, up, "
    "back, off, slut, konec, النهاية, restart*, arranque, reinicio, rfu, ready, пуск*"
)
REPORTED = Words(
    "report*, request*, raised, notif*, call, called, received, detect*, discover*, logged, melde, "
    "gemeldet, meldung*, solicit*, aviso, demande, signal*, segnalaz*, richiesta, zglosz*, "
    "laporan, заявк*, обнаруж*, 报修, 报告, 受付, 접수, recep*, receb*, recib*"
)
CREATED = Words(
    "creat*, open, opened, opening, entry, entered, issued, submitted, regist*, erstell*, "
    "angelegt, erfass*, erdat, cree, creazione, aangemaakt, utworz*, 作成, criacao, criad*, "
    "creacion, cread*, abertura, apertura, emissao, emision, ingreso, entrada, ouverture, создан*, "
    "创建, 登録"
)
FINISHED = Words(
    "complet*, comp, compl, close*, closing, closure, done, resol*, fixed, performed, "
    "abgeschlossen, abschluss, erledigt, cierre, finaliza*, conclu*, fechamento, encerr*, "
    "realiza*, realisation, ejecu*, execu*, salida, saida, clotur*, chiusura, выполн*, заверш*, "
    "устран*, 完成, 完了, 완료"
)
PLANNED = Words(
    "plan, planned, planning, planif*, planej*, plnnd, due, sched*, target*, next, last, prev, "
    "previous, estim*, est, budget*, expect*, updat*, chang*, modif*, deadline, geplant*, soll*, "
    "fallig*, previs*, prevu*, program*, proxim*, prochain*, ultim*, prazo, план*, 计划, 予定, "
    "required by"
)
TYPE = Words(
    "type, kind, class, classif*, clasif*, category, cat, group, nature, naturaleza, natureza, "
    "*typ, *art, tipo, tipologia, clase, classe, categor*, kategor*, soort, rodzaj, turu, tipi, "
    "jenis, tipe, druh, loai, тип, вид, 类型, 類型, 类别, 分类, 種別, 種類, 区分, 分類, 유형, "
    "구분, ประเภท, tip, tyyppi, modalidad, نوع"
)
STATUS = Words(
    "*status, state, stage, phase, progress, estado, estatus, situacao, situacion, statut, etat, "
    "stato, zustand, stan, stav, durum*, статус, состояние, 状态, 狀態, 状態, ステータス, 상태, "
    "สถานะ"
)
COMPONENT = Words(
    "component*, composant*, komponen*, part, subsystem, sub system, subassembly, assembly, "
    "bauteil, baugruppe, pieza, peca, piece, organe, subsistema, onderdeel, podzespol, узел, "
    "деталь, 部件, 部位, 部品, 부품"
)
SYSTEM = Words("system, sistema, systeme, система, 系统")
AFFECTED = Words("affected, damaged, replaced, afectad*, afetad*, betroffen*, concerne*")
DESCRIPTION = Words(
    "descri*, desc, deskripsi, *beschreibung, omschrijving, opis, popis, observa*, comment*, "
    "coment*, bemerkung*, detail*, detalle*, text, texto, remark*, narrative, keterangan, uraian, "
    "aciklama*, описание, 描述, 内容, 內容, 내용, beskriv*, kuvaus, leiras, mo ta, note, notes, "
    "notas, 备注, 備考, 비고, وصف, الوصف, รายละเอียด"
)
COST = Words(
    "cost, costs, costo, costos, coste, costes, costi, custo, custos, cout, couts, *kosten, "
    "kostnad, koszt*, biaya, maliyet*, naklady, expense*, gasto*, стоимость, затраты, 费用, 費用, "
    "成本, 비용, kostn*, kustann*, koltseg, chi phi, تكلفة, التكلفة, ค่าใช้จ่าย"
)
AMOUNT = Words(
    "amount, amt, price, charge*, spend, paid, invoice*, valor, monto, importe, precio, preco, "
    "montant, prix, importo, betrag, preis, bedrag, tutar*, harga, сумма, 金额, 金額, 금액"
)
CURRENCY = Words("usd, eur, gbp, aud, cad, chf, inr, brl, mxn, idr, rp, rs, r, zar, руб, 元, 円")
LABOUR = Words(
    "labor, labour, lab, man, manpower, mano, mao, obra, oeuvre, manodopera, hombre, homem, "
    "arbeit*, lohn, personal, worked, трудо*, 人工, 工时, 工数"
)
SUPPLIES = Words(
    "part, parts, material*, materiaux, spare*, repuesto*, refaccion*, pecas, pieces, ricambi, "
    "ersatzteil*, contractor*, external, outside, commercial, запчаст*, 材料, 备件, 配件"
)
DOWNTIME = Words(
    "downtime*, down, outage*, stop, stops, stopped, stoppage*, shutdown, offline, unavailab*, "
    "out of service, interrup*, parada*, parado, parou, paro, paros, paragem, paralisa*, "
    "detencion, inactividad, inatividade, indispon*, fuera de servicio, muerto, arret*, "
    "immobilisation, fermo, fermata, stillstand*, ausfallzeit, ausfalldauer, stilstand*, "
    "przestoj*, postoj*, prostoj*, durus*, просто*, останов*, 停机, 停機, 停止, 정지, parad*, "
    "detenido, detenciones, inoperativ*, stopp*, stopptid, stans, seisokki, berhenti, dung may, "
    "توقف, หยุด, 비가동, 休止, off hire"
)
DELAY = Words("delay, lost, loss, perdid*, perdu")
DURATION = Words(
    "duration, dur, length, elapsed, dauer, duracion, duracao, duree, durata, duur, durasi, lama, "
    "sure, suresi, trwania, doba, длительность, продолжительность, 时长, 持续, varighet, kesto, "
    "مدة, 소요"
)
METER = Words(
    "odometer, odo, odometro, hodometro, horometro, horimetro, hourmeter, mileage, kilometraje, "
    "kilometragem, quilometragem, kilometrage, kilometerstand, пробег, наработка, 里程"
)
YEAR = Words(
    "year, yr, jahr, ano, anio, annee, anno, jaar, rok, tahun, yil, год, 年, 년, 年度, 年份, 년도, "
    "연도"
)
MONTH = Words("month, mon, monat, mes, mois, mese, maand, miesiac, bulan, месяц, 月, 월, 月份")
DAY = Words("day, date, tag, dia, jour, giorno, dag, dzien, день, 日, 일")
FITTED = Words(
    "fitted, fit, fitting, install*, instal*, mounted, einbau*, eingebaut, montag*, montaje, "
    "montad*, pose, установ*, 安装, insert*"
)
REMOVED = Words(
    "remov*, dismount*, ausbau*, ausgebaut, desmont*, demont*, smontag*, retir*, remoc*, depose, "
    "rimozione, снят*, 拆"
)
PERIOD = Words("sheet, hoja, planilha, plan, tabelle, feuil, week, semana, kw, wk")
# What stands in the machine's column where there is none.
NO_TAG = Words(
    "nil, nill, none, unknown, tbd, no asset, not applicable, not assigned, unassigned, ninguno, "
    "sin equipo, no aplica, nenhum, unbekannt"
)
TECHNICAL_PLACE = Words(
    "ubicacion tecnica, local de instalacao, poste technique, техническое место"
)
EVENT = Words("event, evento, evenement, ereignis, событи*")
TOTAL = Words("total*, gesamt, toplam, итого, 合计")
PRODUCTION = Words("produ*")
WHETHER = Words("is, flag, or, not")
READING = Words("reading, km, miles, current")
TIME_DOWN = Words("downtime, dt")
HOURS_OR_MINUTES = Words("hours, hrs, horas, heures, stunden, ore, minut*, min, mins, menit")
COMMISSIONED = Words("*commission*, *install*")
PARENT = Words("parent*")
OUTCOME = Words("outcome, result*, resolution, disposition, ergebnis")
REASON = Words(
    "reason, cause, causa, *grund, *ursache, motivo, motif, raison, oorzaak, przyczyna, penyebab, "
    "neden*, причина, 原因, 원인"
)
USER = Words("user, usuario, anwender, current")
# What is none of the import's business, although its values may pass for tags, codes or amounts.
OTHER_THINGS = USER | Words(
    "tech*, tecnic*, mechanic, mecanico, operator*, operador*, employee*, person*, by, who, "
    "assigned, respons*, supervisor, owner, engineer, customer*, client*, contact, phone, tel, "
    "telefon*, email, mail, address, city, country, zip, shift*, turno*, schicht, week*, semana, "
    "minggu, quarter, priorit*, priorid*, urgency, critical*, severity, crew, team, equipe, "
    "vendor*, supplier*, proveedor, fornecedor, company, cent*, account, manufactur*, make, maker, "
    "brand, marca, fabricante, model*, parent, superior, product*, batch, lot, qty, quantity, "
    "cantidad, count, rate, per, percent*, pct, avg, average, mean, mtbf, cumulative, age, "
    "warranty, purchase*, acquisition, commission*, approv*, payment, response, wait*, 班次, 人, "
    "者, 员, 型号, latitude, longitude, expir*, valid*, birth, driver, conductor, motorista, "
    "route, requester, solicitante, executor, executante, lead, color, colour, fuel, speed, temp, "
    "temperature, pressure, urgen*"
)
# Words that mean more than their parts.
KEPT_WHOLE = Words("downtime, ausfallzeit, ausfalldauer, hourmeter, kilometerstand, deadline")
# Hours in each unit of time.
UNITS = {
    1.0: "h, hh, hr, hrs, hs, hour, hours, hur, std, stunde, stunden, hora, horas, heure, heures, "
    "ora, ore, uur, uren, godz, godzin, godziny, saat, jam, timmar, timer, ч, час, часа, часов, "
    "часы, часах, 小时, 小時, 時間, 시간",
    1 / 60: "m, mn, min, mins, minute, minutes, minuten, minuto, minutos, minuti, minut, minuty, "
    "minuter, dk, dakika, menit, мин, минут, минута, минуты, минутах, 分, 分钟, 分鐘, 분",
    1 / 3600: "s, sec, secs, second, seconds, sek, sekunde, sekunden, seg, segundo, segundos, "
    "seconde, secondes, secondi, seconden, sekund, сек, секунд, секунды, 秒, 초",
    24.0: "d, day, days, tag, tage, tagen, dia, dias, j, jour, jours, giorno, giorni, gg, dag, "
    "dagen, dni, gun, hari, дн, день, дня, дней, дни, сут, 天, 日, 일",
    168.0: "week, weeks, wk, woche, wochen, semana, semanas, semaine, semaines, settimane, weken",
}

# What a status says of the work.

CANCELLED = Words(
    "cancel*, void, voided, deleted, rejected, duplica*, skipped, abandon*, withdrawn, declined, "
    "not required, not needed, in error, doublon, duplikat, dibatalkan, batal, storn*, "
    "abgebrochen, abgelehnt, geloscht, anulad*, annul*, rechazad*, rejeitad*, rejete*, "
    "geannuleerd, vervallen, anulowan*, iptal, отмен*, аннулир*, 取消, 作废, キャンセル, 中止, "
    "취소"
)
DONE = Words(
    "complet*, comp, compl, done, close, closed, closure, finished, resolved, repaired, fixed, "
    "executed, performed, erledigt, abgeschlossen, geschlossen, fertig, beendet, terminad*, "
    "termine, terminee, terminato, terminata, cerrad*, finalizad*, realizad*, realise, realisee, "
    "ejecutad*, executad*, conclu*, fechad*, encerrad*, clotur*, clos, ferme, fait, effectue*, "
    "chius*, eseguit*, gereed, voltooid, afgerond, gesloten, zakonczon*, zamkniet*, wykonan*, "
    "tamamland*, selesai, выполнен*, заверш*, закрыт*, 完成, 关闭, 完了, 완료, cmplt, cmpl"
)
OPEN = Words(
    "open, opened, reopened, new, plan*, schedul*, request*, approved, assigned, unassigned, "
    "draft, created, released, issued, started, progress, process, ongoing, overdue, late, due, "
    "deferred, postponed, backlog, queued, submitted, paused, todo, offen, neu, geplant, "
    "*bearbeitung, arbeit, freigegeben, zugewiesen, begonnen, uberfallig, abiert*, abert*, nuev*, "
    "nov*, program*, curso, proceso, progreso, andamento, ejecucion, execucao, asignad*, atrasad*, "
    "iniciad*, borrador, ouvert*, nouve*, cours, brouillon, retard, apert*, corso, pianificat*, "
    "gepland, uitvoering, behandeling, otwart*, trakcie, открыт*, работе, нов*, запланир*, 进行中, "
    "处理中, 计划, 対応中, 作業中, 진행"
)
# These outweigh a word for done: an order may be closed with its work left undone.
UNFINISHED = Words("incomplet*, unfinished, undone, unresolved, unerledigt, inacheve*")
# Beside a word for done, these leave it unclear what is still awaited: the work, or a signature.
AWAITED = Words(
    "wait*, await*, pending, hold, to, for, partial*, partly, wart*, ausstehend, teilweise, "
    "pendient*, pendent*, espera, aguard*, por, parcial*, attente, partiel*, attesa, wacht*, "
    "oczek*, ожида*, 待"
)
NOT = Words("not, no, non, nicht, nao, niet, nie, pas, sin, sem, не, 未, 미")
# These mean cancelled only as the whole status.
CANCELLED_CODES = Words("can, canc, cncl, cancl, cxl")
OUT_OF_SERVICE = names("decommissioned, retired, scrapped, disposed, sold, removed, inactive")
YES_OR_NO = Words("y, n, yes, no, true, false, x, ja, nein, si, sim, nao, oui, non")

# What a work type or a description says was done.

UNPLANNED = Words(
    "un planned, un scheduled, not planned, not scheduled, non planned, non scheduled, "
    "non routine, no programad*, nao programad*, no planifica*, no planead*, nao planejad*, "
    "non planifi*, non programm*, nicht geplant*, niet gepland*, tidak terencana, не план*, "
    "非计划, 计划外, 計画外"
)
DEAD = Words(
    "not working, not running, not starting, no start, no funciona, no arranca, no enciende, "
    "nao funciona, nao liga, ne fonctionne pas, ne demarre pas, non funziona, не работает"
)
FAILED_WORK = UNPLANNED | Words(
    "corr, correct*, corret*, korrekt*, korektif, curati*, emerg*, urgen*, reactiv*, unplanned, "
    "unscheduled, unexpected, forced, imprevist*, ungeplant*, plansiz, korrigier*, avhjalpande, "
    "akut, nonscheduled, unsched*, unplan*, nieplan*, desprogramad*, 突発, 紧急, 事后, 事後, 돌발, "
    "внеплан*, неплан*, авари*, طارئ*"
)
FAILED = FAILURE | FAILED_WORK
FAILED |= Words(
    "repair*, repar*, ripar*, instandsetz*, depann*, perbaikan, broke*, burst, leak*, crack*, "
    "damage*, seized, stuck, blown, torn, trip*, jam*, defe*, error, noise, noisy, overheat*, "
    "inoperative, undicht*, gebrochen, fuga*, roto, rota, rotura, danad*, vazamento*, quebr*, "
    "fuite*, casse*, rott*, rusak, bocor, авари*, внеплан*, неплан*, 抢修, 修理, 事后, 事後, 突発, "
    "损坏, under investigation, troubleshoot*, diagnos*, accident*, tow, towed, rework, "
    "retrabalho, retrabajo, inop, blocked, clog*, plugged, worn, loose, dead, smok*, vibrat*, "
    "alarm*, atasc*, trabad*, travad*, queimad*, quemad*, desgast*, ruido*, falh*, parou, bloque*, "
    "kaputt, leck*, macet, patah, mati, утечк*, течь, износ*, порыв*, обрыв*, uszkodz*, usterk*, "
    "oprav*, lekk*, kapot, 漏, 异常, 異常, 破損, 破损, 不良, 누유, 파손, 불량, 수리, اصلاح, إصلاح, "
    "تصليح, ซ่อม, sua chua"
)
RENEWED = Words(
    "replac*, renew*, overhaul*, rebuild*, change, changed, changeout, swap*, *tausch*, *wechsel*, "
    "ersetz*, reemplaz*, sustitu*, substitu*, cambi*, troca*, remplac*, sostitu*, vervang*, "
    "wymian*, ganti, penggantian, замен*, 更换, 交換, 교체"
)
PLANNED_WORK = Words(
    "preventi*, preventati*, praventiv*, planned, scheduled, geplant*, programad*, planejad*, "
    "планов*, 预防, 予防, 保养"
)
SERVICED = PLANNED_WORK | Words(
    "prev, preventi*, preventati*, praventiv*, prewenc*, pred, predicti*, preditiv*, predittiv*, "
    "proactive, planned, scheduled, geplant*, programad*, programmat*, planifi*, planejad*, "
    "planli, periodi*, periyodik, routine, rutin*, rotina, systemati*, condition based, daily, "
    "weekly, monthly, quarterly, annual*, inspe*, ispez*, check*, test*, lubri*, greas*, "
    "oil change, clean*, calibr*, service, servicing, sampl*, analys*, improv*, upgrade*, modif*, "
    "project, install*, instalac*, mejora*, melhoria*, ameliorat*, wartung*, *prufung*, schmier*, "
    "reinig*, revis*, engras*, limp*, control*, graiss*, nettoy*, przeglad*, осмотр*, планов*, "
    "профилакт*, 保养, 保養, 预防, 予防, 定期, 巡检, 点検, 检查, 점검, 예방, rehabilit*, audit*, "
    "safety, seguridad, seguranca, mensual, mensal, semanal, anual, trimestral, semestral, diari*, "
    "mensuel*, hebdo*, annuel*, entretien, vidange, rondas, ronda, pauta, verifica*, vorbeug*, "
    "forebygg*, zapobieg*, koruyucu, berkala, pengecekan, bao duong, 润滑, 清洁, 改善, 改造, 清掃, "
    "وقائي*, دوري*, غيار زيت"
)
# Abbreviations that say what the work was only as the whole work type: PM01 is often a repair.
FAILED_CODES = Words("cm, crm, em, bd, bm, mc, cor, rep, dm")
SERVICED_CODES = Words("pm, prm, pdm, ppm, mp, cbm, insp, cal, ппр")
# A work type that names a trade or a part says what broke.
TRADES = Words(
    "mech*, mecan*, meccan*, mekani*, elec*, eletr*, elettr*, elektr*, hydraul*, hidraul*, "
    "pneumat*, neumat*, instrument*, automat*, механ*, электр*, 机械, 电气, 機械, 電気, civil, "
    "refrig*, plumb*, hvac, structur*, estrutur*, estructur*, weld*, carpent*, tyre*, tire, tires, "
    "software, hardware, rolling stock, materiel roulant, 기계, 전기"
)
PARTS = Words(
    "bearing*, seal*, belt*, motor*, pump*, valve*, filter*, hose*, gear*, brake*, shaft*, fan*, "
    "compressor*, condenser*, generator*, transformer*, sensor*, hydraulic*, engine*, blade*, "
    "coupling*, chain*, *lager, *dichtung, *riemen, getriebe, *ventil, rodamiento*, rolamento*, "
    "correa*, correia*, bomba*, valvula*, filtro*, roulement*, courroie*, pompe*, cuscinett*"
)
# Maintenance, without saying whether it was planned.
UPKEEP = Words(
    "maint*, manten*, manuten*, mtto, instandhaltung*, onderhoud*, bakim, 维修, 保全, 정비"
)
NO_FAULT = Words(
    "ok, okay, normal, none, no, nil, running, run, operating, working, available, no failure, "
    "no fault, no error, no issue*, sin novedad, sin falla*, ninguna, sem falha*, nenhum*, ras, "
    "正常"
)
# Stops in which nothing was maintained.
NO_MAINTENANCE = Words(
    "setup, set up, changeover, change over, lunch, meal, meeting, training, standby, stand by, "
    "idle, shortage, no material, no operator, no order*, weather, rain, holiday, operational, "
    "operacional, operativ*, production, produccion, producao, rusten, umrust*, almuerzo, almoco, "
    "refeicao, reunion, reuniao, falta de, cambio de formato, cambio de turno, shift change, 换型, "
    "operation, operations, operator*, operador*, operacion*, operacao, process, proceso, "
    "processo, quality, calidad, qualidade, logisti*, break, pause, pausa, waiting, external, "
    "diversion, security, passenger*, emergency services, grid, curtail*, low wind, calm, storm, "
    "lightning, reserva, colacion, demora operativa, no plan, no demand, sin programa*, "
    "sem program*, material, materia prima"
)
