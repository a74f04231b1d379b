"""The ideas that headers, statuses and work types are made of, in the commonest languages.

A header is understood from its parts, so "data_falha" and "Date de panne" need no entry of their
own. What is not here is asked about, never assumed.
"""

from app.services.imports.words import Words

FILLER = Words(
    "of, the, in, on, at, de, del, da, do, du, d, l, la, le, el, di, della, der, des, am, van, "
    "en, em, total, totale, actual, real, reel, gesamt, 总"
)
NUMBER = Words(
    "id, no, n, nr, num, number, numero, *nummer, numer, code, cod, codigo, codice, kod, tag, ref, "
    "номер, код, 编号, 番号, 번호"
)
NAME = Words("name, nom, nome, nombre, naam, nazwa, 名称, 名")
MACHINE = Words(
    "equipment, equip, equipo, equipamento, equipement, asset, activo, ativo, actif, machine, "
    "maquina, macchina, maschine, maschinennummer, maskin, maszyna, maszyny, makine, mesin, "
    "anlage, anlagen, impianto, apparaat, urzadzenie, urzadzenia, ekipman, vehicle, vehiculo, "
    "veiculo, vehicule, veicolo, fahrzeug, turbine, wtg, pump, truck, bus, engine, motor, "
    "compressor, generator, transformer, crane, conveyor, robot, aircraft, vessel, locomotive, "
    "elevator, оборудован*, станок, 设备, 設備, 机器, 설비"
)
WORK = Words(
    "work, job, order, wo, ot, os, event, task, activity, action, service, repair, maint*, "
    "manten*, manuten*, interven*, orden, ordem, ordre, ordine, trabajo, trabalho, travail, "
    "travaux, lavoro, servico, servicio, evento, reparacion, reparo, reparation, *auftrag*, "
    "wartung*, instandhaltung*, reparatur*, onderhoud*, werkorder*, zlecen*, bakim, bakım, "
    "ремонт*, работ*, обслуживан*, 维修, 维护, 工单, 保全, 作業, 정비"
)
ORDER = Words(
    "order, wo, ot, os, ticket, notification, request, orden, ordem, ordre, ordine, bon, "
    "*auftrag*, meldung*, werkorder*, zlecen*, заказ*, заявк*, 工单"
)
FAILURE = Words(
    "fail*, fault*, breakdown*, malfunction*, incident*, occurrence, fall, falla*, fallo*, falha*, "
    "averia*, avaria*, ocorrencia, panne*, defaillance*, guast*, ausfall*, storung*, stoerung*, "
    "fehler*, storing*, awari*, ariza*, arıza*, отказ*, поломк*, 故障, 고장"
)
DATE = Words(
    "date, dt, day, *datum, fecha, data, dato, tarih*, tanggal, дата, 日期, 日付, 日, 일자"
)
TIME = Words(
    "time, hora, horario, heure, ora, *zeit, *tijd, godzina, czas, saat*, tiempo, tempo, temps, "
    "время, 时间, 時間, 時刻, 시간"
)
START = Words(
    "start*, begin*, from, *beginn, von, anfang*, inicio, inicial, desde, debut, inizio, "
    "rozpocz*, начал*, 开始, 開始, 시작"
)
END = Words(
    "end, ended, endtime, finish*, to, until, restored, *ende, endzeit, bis, fin, final, fim, "
    "termino, hasta, fine, eind*, zakoncz*, koniec, окончан*, конец, 结束, 終了, 종료"
)
PLANNED = Words(
    "plan*, due, sched*, target*, next, last, estim*, budget*, expected, updat*, chang*, modif*, "
    "geplant*, soll*, fallig*, previs*, prevu*, program*, proxim*, prochain*, ultim*, план*, 计划"
)
TYPE = Words(
    "type, kind, class, category, nature, *typ, *art, tipo, tipologia, clase, classe, categor*, "
    "soort, rodzaj, turu, tipi, jenis, тип, вид, 类型, 类别, 種別, 区分, 유형"
)
STATUS = Words(
    "*status, state, stage, phase, progress, estado, estatus, situacao, situacion, statut, etat, "
    "stato, zustand, stan, durum*, статус, состояние, 状态, 状態, ステータス, 상태"
)
COMPONENT = Words(
    "component*, composant*, komponent*, part, subsystem, subassembly, assembly, bauteil, "
    "baugruppe, pieza, peca, piece, organe, subsistema, onderdeel, podzespol, узел, деталь, 部件, "
    "部品, 부품"
)
AFFECTED = Words("affected, damaged, replaced, afectad*, afetad*, betroffen*, concerne*")
DESCRIPTION = Words(
    "descri*, *beschreibung, omschrijving, opis, observa*, comment*, coment*, bemerkung*, "
    "details, описание, 描述, 内容"
)
COST = Words(
    "cost, costs, costo, costos, coste, custo, cout, *kosten, koszt, стоимость, 费用, 費用"
)
DOWNTIME = Words(
    "downtime*, down, outage, stoppage, parada*, parado, paro, paragem, inactividad, arret, fermo, "
    "stillstand*, ausfallzeit, ausfalldauer, stilstand*, przestoj*, durus*, просто*, 停机, 停止"
)
DURATION = Words("duration, dur, length, dauer, duracion, duracao, duree, durata, duur, 时长")
YEAR = Words("year, yr, jahr, ano, anio, annee, anno, jaar, rok, год, 年, 년")
MONTH = Words("month, mon, monat, mes, mois, mese, maand, miesiac, месяц, 月, 월")
DAY = Words("day, date, tag, dia, jour, giorno, dag, dzien, день, 日, 일")
FITTED = Words(
    "fitted, fit, fitting, install*, instal*, mounted, einbau*, eingebaut, montag*, montaje, "
    "montad*, pose, установ*, 安装"
)
REMOVED = Words(
    "remov*, dismount*, ausbau*, ausgebaut, desmont*, demont*, smontag*, retir*, remoc*, depose, "
    "rimozione, снят*, 拆"
)
REASON = Words("reason, outcome, result, *grund, motivo, motif, raison, причина, 原因")

# What a status says of the work.
CANCELLED = Words(
    "cancel*, void, voided, deleted, rejected, duplicate, skipped, abandon*, withdrawn, declined, "
    "storn*, abgebrochen, abgelehnt, geloscht, anulad*, annul*, rechazad*, rejeitad*, rejete*, "
    "geannuleerd, vervallen, anulowan*, iptal, отмен*, аннулир*, 取消, 作废, キャンセル, 中止, 취소"
)
DONE = Words(
    "complet*, comp, compl, done, close, closed, closure, finished, resolved, repaired, fixed, "
    "executed, performed, erledigt, abgeschlossen, geschlossen, fertig, beendet, terminad*, "
    "termine, terminee, terminato, terminata, "
    "cerrad*, finalizad*, realizad*, realise, realisee, ejecutad*, "
    "executad*, conclu*, fechad*, encerrad*, clotur*, clos, ferme, fait, effectue*, chius*, "
    "eseguit*, gereed, voltooid, afgerond, gesloten, zakonczon*, zamkniet*, wykonan*, tamamland*, "
    "selesai, выполнен*, заверш*, закрыт*, 完成, 关闭, 完了, 완료"
)
OPEN = Words(
    "open, opened, reopened, new, plan*, schedul*, request*, approved, assigned, unassigned, "
    "draft, created, released, issued, started, progress, process, ongoing, overdue, late, due, "
    "deferred, postponed, backlog, queued, submitted, paused, todo, "
    "offen, neu, geplant, *bearbeitung, arbeit, freigegeben, zugewiesen, begonnen, uberfallig, "
    "abiert*, abert*, nuev*, nov*, program*, curso, proceso, progreso, andamento, ejecucion, "
    "execucao, asignad*, atrasad*, iniciad*, borrador, ouvert*, nouve*, cours, brouillon, retard, "
    "apert*, corso, pianificat*, gepland, uitvoering, behandeling, otwart*, trakcie, открыт*, "
    "работе, нов*, запланир*, 进行中, 处理中, 计划, 対応中, 作業中, 진행"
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

# What a work type or a description says was done.
FAILED = FAILURE | Words(
    "correct*, corret*, korrekt*, curati*, emergen*, reactive, unplanned, unscheduled, ungeplant*, "
    "repair*, repar*, instandsetz*, depann*, broke*, burst, leak*, crack*, damage*, seized, stuck, "
    "blown, torn, trip*, jam*, defe*, undicht*, gebrochen, fuga*, roto, rota, vazamento*, "
    "quebr*, fuite*, casse*, rott*, авари*, 抢修, 修理"
)
RENEWED = Words(
    "replac*, renew*, overhaul*, rebuild*, change*, swap*, *tausch*, *wechsel*, ersetz*, "
    "reemplaz*, sustitu*, substitu*, cambi*, troca*, remplac*, sostitu*, vervang*, wymian*, "
    "замен*, 更换, 交換, 교체"
)
SERVICED = Words(
    "preventi*, preventati*, praventiv*, predicti*, preditiv*, planned, scheduled, routine, "
    "inspe*, ispez*, check*, test*, lubri*, greas*, clean*, calibr*, service, sampl*, analys*, "
    "wartung*, *prufung*, schmier*, reinig*, revis*, engras*, limp*, control*, graiss*, nettoy*, "
    "przeglad*, осмотр*, планов*, 保养, 预防, 点検, 检查, 점검"
)
