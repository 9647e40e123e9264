### German. Machine-translated from en.ftl.

language-name = Deutsch

## Lists

list-and = { $first } und { $last }
list-or = { $first } oder { $last }
list-comma = { $first }, { $last }
quoted = „{ $text }“

## Errors

error-not-a-language-tag = Geben Sie ein Sprachkürzel an, z. B. de oder fr-CA.
error-not-a-time-zone = Geben Sie den Namen einer Zeitzone an, z. B. Europe/Paris.
error-invalid = Die Eingabe ist ungültig.
error-and-more = { $count ->
    [one] { $first } (und { $count } weiteres Problem)
   *[other] { $first } (und { $count } weitere Probleme)
}
error-at-path = { $path }: { $message }
error-too-long = Verwenden Sie höchstens { $count } Zeichen.
error-control-character = Entfernen Sie das Steuerzeichen { $code }.
error-empty = Dieses Feld darf nicht leer sein.
error-one-line = Verwenden Sie nur eine Zeile.
error-not-an-address = Geben Sie genau eine E-Mail-Adresse ein, z. B. name@example.com.
error-not-a-person = Geben Sie die E-Mail-Adresse oder ID einer Person an.
error-did-you-mean = Meinten Sie „{ $name }“?
error-choose-from = Zur Auswahl stehen: { $names }.
error-not-signed-in = Melden Sie sich an oder senden Sie ein gültiges API-Token.
error-nul = Text darf kein NUL-Zeichen enthalten.
error-internal = Bei uns ist ein Fehler aufgetreten. Die Ursache steht im Serverprotokoll.
error-busy = Ein anderer Vorgang muss erst abgeschlossen werden. Versuchen Sie es gleich noch einmal.
error-database-down = Die Datenbank antwortet nicht. Versuchen Sie es gleich noch einmal.
error-needs-permission = Dafür ist die Berechtigung { $permission } nötig.
error-publisher-lacks = Schritte handeln mit den Rechten der Person, die sie veröffentlicht, und Ihnen fehlt die Berechtigung { $permission }.
error-not-found = { $what ->
    [batch] Diesen Stapel gibt es nicht, oder Sie dürfen ihn nicht sehen.
    [draft] Diesen Entwurf gibt es nicht. Vielleicht wurde er eingereicht oder verworfen.
    [request] Diesen Antrag gibt es nicht, oder Sie dürfen ihn nicht sehen.
    [form] Dieses Formular gibt es nicht, oder Sie dürfen es nicht sehen.
    [app] Diese App gibt es nicht, oder Sie dürfen sie nicht sehen.
    [page] Diese Seite gibt es nicht, oder Sie dürfen sie nicht sehen.
    [file] Diese Datei gibt es nicht, oder Sie dürfen sie nicht sehen.
    [copy] Diese Kopie gibt es nicht, oder Sie dürfen sie nicht sehen.
    [user] Diese Person gibt es nicht, oder Sie dürfen sie nicht sehen.
    [review] Diese Prüfung gibt es nicht, oder Sie dürfen sie nicht sehen.
    [delegation] Diese Vertretung gibt es nicht, oder Sie dürfen sie nicht sehen.
    [token] Dieses Token gibt es nicht, oder Sie dürfen es nicht sehen.
   *[other] Das Gesuchte gibt es nicht, oder Sie dürfen es nicht sehen.
}
error-try-in-an-hour = Versuchen Sie es in einer Stunde noch einmal.
error-store-down = Der Speicher für Kopien und Dateien ist gerade nicht verfügbar. Die Ursache steht im Serverprotokoll.

## Steps

step-type = { $kind ->
    [approval] Genehmigung
    [task] Aufgabe
    [group_add] Zu Gruppe hinzufügen
    [group_remove] Aus Gruppe entfernen
    [package_grant] Paket vergeben
    [package_revoke] Paket beenden
    [emergency_access] Notfallzugriff
    [consent] Einwilligung
    [document_submission] Dokument
    [notification] Benachrichtigung
    [condition] Bedingung
    [switch] Fallunterscheidung
    [fork] Aufteilung
    [join] Zusammenführung
    [wait] Wartezeit
    [transform] Skript
    [user_create] Person anlegen
    [profile_update] Profil aktualisieren
    [user_offboard] Austritt durchführen
    [callback] Externer Dienst
    [subworkflow] Eigene Anträge
    [connector] Konnektor
   *[end] Ende
}
stage-approved-by = Genehmigt von: { $people }
stage-rejected-by = Abgelehnt von: { $people }
stage-done-by = Erledigt von: { $people }
stage-failed = Konnte nicht ausgeführt werden
stage-expired = Die Frist ist abgelaufen
stage-added = { $person } zu { $group } hinzugefügt
stage-added-until = { $person } bis { $time } zu { $group } hinzugefügt
stage-removed = { $person } aus { $group } entfernt
stage-was-absent = { $person } war nicht Mitglied von { $group }
stage-kept = { $person } bleibt durch die Regel der Gruppe in { $group }
stage-profile-updated = Profil von { $person } aktualisiert
stage-will-offboard = Konto und alle Zugriffe von { $person } werden beendet
stage-offboarded = Konto und alle Zugriffe von { $person } beendet
stage-mailed = E-Mail an: { $people }
stage-account-created = Konto für { $person } angelegt
stage-account-found = Konto von { $person } gefunden
stage-held-back = { $result } (zurückgehalten)
stage-failed-outside = { $result }, im externen System aber fehlgeschlagen
stage-until = Bis { $time }
stage-for = Für { $duration }
stage-running = Läuft
stage-waiting-outside = Wartet auf einen externen Dienst
stage-blocked = Blockiert
stage-sent-back = Zurückgegeben
stage-waiting-for-correction = Wartet auf Korrektur durch { $person }
stage-claimed-by = Übernommen von { $person }
stage-waiting-for = Wartet auf: { $people }
stage-waiting-for-more = Wartet auf: { $people } ({ $given } von { $required } Genehmigungen erteilt)
stage-depends-on-answers = Hängt von den Angaben ab
stage-some-of = { $count } von diesen: { $people }
stage-will-add = { $person } wird zu { $group } hinzugefügt
stage-will-renew = Verlängert { $group } für { $person } um { $duration } ab dem bisherigen Ende, { $time }
stage-will-give = Gibt { $person } das Paket { $package } mit { $groups }
stage-will-give-for = Gibt { $person } das Paket { $package } mit { $groups }, für { $duration }
stage-will-end-package = Beendet das Paket { $package } für { $person }
stage-given = { $person } hat das Paket { $package } erhalten
stage-given-until = { $person } hat das Paket { $package } erhalten, bis { $time }
stage-package-ended = { $person } hat das Paket { $package } nicht mehr
stage-document = { $person } reicht es ein, Prüfung: { $people }
stage-emergency = { $grant }, sofort. Nachträgliche Prüfung: { $people }
stage-waiting-for-exception = Wartet auf eine Ausnahme: { $people }
stage-will-add-for = { $person } wird für { $duration } zu { $group } hinzugefügt
stage-will-remove = { $person } wird aus { $group } entfernt
stage-will-mail = Eine E-Mail geht an: { $people }
stage-will-call-out = Ein externer Dienst entscheidet
stage-will-start-children = { $several ->
    [yes] Ein eigener Antrag für jede Position
   *[no] Ein eigener Antrag
}
stage-waiting-for-children = Wartet auf die Anträge, die daraus entstanden sind
stage-child-rejected = Ein daraus entstandener Antrag wurde abgelehnt
stage-will-update-profile = Das Profil von { $person } wird aktualisiert
stage-will-create-account = Die Person erhält ein Konto

## Amounts

duration = { $unit ->
    [day] { $count ->
        [one] { $count } Tag
       *[other] { $count } Tage
    }
    [hour] { $count ->
        [one] { $count } Stunde
       *[other] { $count } Stunden
    }
    [minute] { $count ->
        [one] { $count } Minute
       *[other] { $count } Minuten
    }
   *[second] { $count ->
        [one] { $count } Sekunde
       *[other] { $count } Sekunden
    }
}
size-megabytes = { $size } MB
size-kilobytes = { $size } KB
size-bytes = { $size } Byte

## Answers

answer-flag = { $ticked ->
    [yes] Ja
   *[no] Nein
}
answer-file = { $name } ({ $size })
answer-any-file = Beliebige Datei, bis zu { $size }.
answer-file-kinds = { $endings }, bis zu { $size }.
answer-wrong-file-kind = Wählen Sie eine Datei mit der Endung { $endings }.
answer-file-too-large = Wählen Sie eine Datei mit höchstens { $size }.
answer-not-a-date = Geben Sie ein gültiges Datum als Jahr-Monat-Tag ein, z. B. 2030-03-31.
answer-not-a-file = Laden Sie die Datei zuerst über /api/files hoch und geben Sie ihre ID an.
answer-not-a-group = Wählen Sie eine Gruppe aus der Liste oder geben Sie ihren Schlüssel an.
answer-not-text = Erwartet wird Text.
answer-not-a-number = Geben Sie eine Zahl ohne Tausendertrennzeichen ein, z. B. 1200 oder { $example }.
answer-not-an-amount = Geben Sie den Betrag in { $currency } als bloße Zahl ein, etwa { $example }.
answer-number-too-large = Diese Zahl ist zu groß.
answer-ambiguous-number = Meinen Sie { $large } oder { $small }? Geben Sie die gemeinte Zahl ein.
answer-not-a-flag = Erwartet wird true oder false.
answer-not-an-option = „{ $answer }“ steht nicht zur Auswahl.
answer-submitter-is-reserved = „{ $name }“ ist reserviert: Das ist immer die angemeldete Person.
answer-unknown-field = Dieses Formular hat kein Feld „{ $name }“.
answer-not-at-this-stage = Das lässt sich in diesem Schritt nicht ändern.
answer-must-be-ticked = Hier muss ein Häkchen gesetzt sein.
answer-choose-one = Wählen Sie eine Option (Pflichtfeld).
answer-choose-some = Wählen Sie mindestens eine Option (Pflichtfeld).
answer-attach-a-file = Hängen Sie eine Datei an (Pflichtfeld).
answer-required = Dies ist ein Pflichtfeld.
answer-wrong-format = Das hat nicht das erwartete Format.
answer-too-many-decimals = { $count ->
    [0] Geben Sie einen ganzen Betrag ein.
   *[other] Verwenden Sie höchstens { $count } Nachkommastellen.
}
answer-money = { $amount } { $currency }
answer-not-a-moment = Geben Sie Datum und Uhrzeit ein, etwa 2030-03-31T14:05:00+01:00.
answer-not-rows = Geben Sie eine Liste von Zeilen an, jede mit einer Antwort pro Spalte.
answer-too-few-rows = { $count ->
    [one] Füllen Sie mindestens eine Zeile aus.
   *[other] Füllen Sie mindestens { $count } Zeilen aus.
}
answer-too-many-rows = { $count ->
    [one] Verwenden Sie nur eine Zeile.
   *[other] Verwenden Sie höchstens { $count } Zeilen.
}
answer-too-many = Geben Sie höchstens { $count } an.
answer-masked-row = Es ist unklar, welche frühere Zeile das ist. Geben Sie ihre personenbezogenen Daten erneut ein.
answer-cannot-be-calculated = Das lässt sich aus diesen Antworten nicht berechnen.
answer-calculated = Berechnet
answer-too-low = Das muss mindestens { $limit } sein.
answer-too-high = Das darf höchstens { $limit } sein.
answer-too-early = Das darf nicht vor dem { $limit } liegen.
answer-too-late = Das darf nicht nach dem { $limit } liegen.
answer-rows = { $count ->
    [one] 1 Zeile
   *[other] { $count } Zeilen
}
answer-table-change = „{ $field }“ ({ $changes })
answer-cell-change = in Zeile { $row } { $change }
answer-row-added = Zeile { $row } hinzugefügt
answer-row-removed = bisherige Zeile { $row } entfernt
answer-more-changes = und { $count } weitere
answer-options-unavailable = Die Auswahl kann gerade nicht geladen werden. Versuchen Sie es gleich noch einmal.
answer-change = „{ $field }“ von { $from } auf { $to }
answer-none = (leer)
answer-set-at-step = { $person }, im Schritt „{ $step }“
answer-set-on-form = { $person }, im Antragsformular
answer-no-such-file = Diese Datei gibt es nicht. Laden Sie sie erneut hoch.
answer-deactivated = „{ $name }“ ist deaktiviert.
answer-not-the-target = Diese Person wurde nicht als Zielperson zugelassen.
answer-only-if-it-applies = Nur ausfüllen, falls zutreffend.

## Mail

mail-subject = { $what }: { $request }
mail-request-for = { $name } für { $person }
mail-request-from = { $name } von { $person }
mail-requested-for-you = Für Sie beantragt
mail-approval-needed = Genehmigung erforderlich
mail-task-for-you = Aufgabe für Sie
mail-reminder = Erinnerung
mail-changed-after-approval = Nach Ihrer Genehmigung geändert
mail-now-at = Jetzt im Schritt „{ $step }“
mail-new-comment = Neuer Kommentar
mail-changes-needed = Änderungen erforderlich
mail-blocked = Blockiert
mail-failed = Fehlgeschlagen
mail-completed = Abgeschlossen
mail-rejected = Abgelehnt
mail-cancelled = Storniert
mail-not-delivered = Nicht zugestellt
mail-received = Eingegangen
mail-waiting-for-decision = Wartet auf Entscheidung
mail-new-link = Ihr neuer Link
mail-access-ends-soon = Zugriff endet bald: { $group }
mail-access-has-ended = Zugriff beendet: { $group }
mail-depends-on-document = Er hängt von Ihrem Dokument aus „{ $document }“ ab, das nur bis dahin gilt.
mail-consent-needed = Ihre Einwilligung wird benötigt
mail-exception-needed = Ausnahme benötigt
mail-emergency-review = Notfallzugriff prüfen
mail-emergency = Notfallzugriff: { $person } ist in { $group }
mail-emergency-explained = { $person } hat einen Notfallzugriff auf { $group } genommen, bis { $time }. Noch hat ihn niemand genehmigt; die Prüfenden wurden gefragt.
mail-open-request = Antrag öffnen
mail-open-approval = Antrag prüfen
mail-open-task = Aufgabe öffnen
mail-open-inbox = Posteingang öffnen
mail-open-attention = „Needs attention“ öffnen
mail-open-renewal = Erneut beantragen
mail-open-access = Zugriffe ansehen
mail-open-review = Prüfung öffnen
mail-requested = { $submitter } hat „{ $name }“ beantragt.
mail-requested-on-behalf = { $submitter } hat „{ $name }“ für { $target } beantragt.
mail-waits-for-decision = Der Antrag wartet auf eine Entscheidung: { $step }.
mail-waits-for-work = Der Antrag wartet auf Bearbeitung: { $step }.
mail-due = Die Frist endet am { $time }.
mail-changed-since-decided = Seit der letzten Entscheidung in diesem Schritt geändert: { $changes }.
mail-changed-by = { $by } hat { $changes } geändert.
mail-not-asked-again = Sie hatten den Antrag zuvor genehmigt und werden in diesem Workflow nicht erneut gefragt.
mail-commented = { $by } hat den Antrag kommentiert.
mail-comment = Kommentar: { $comment }
mail-sent-back = { $by } hat den Antrag zurückgegeben. Korrigieren Sie ihn und reichen Sie ihn erneut ein.
mail-blocked-at = Der Antrag ist im Schritt „{ $step }“ blockiert.
mail-blocked-advice = Sobald die Ursache behoben ist, läuft der Antrag von selbst weiter. Wer Anträge verwaltet, kann ihn auch neu zuweisen.
mail-it-failed = Der Antrag ist fehlgeschlagen.
mail-failed-retry = Wer Anträge verwaltet, kann den Schritt wiederholen.
mail-failed-for-good = Eine Wiederholung ist nicht möglich. Der Antrag muss neu eingereicht werden.
mail-told-as-owner = Sie erhalten diese Nachricht, weil Sie diesen Workflow betreuen.
mail-it-was-completed = Der Antrag ist abgeschlossen.
mail-it-was-rejected = Der Antrag wurde abgelehnt.
mail-it-was-cancelled = Der Antrag wurde storniert.
mail-it-was-not-carried-out = Der Antrag konnte nicht ausgeführt werden.
mail-bounced = Eine E-Mail an { $person } konnte nicht zugestellt werden. Prüfen und korrigieren Sie die Adresse.
mail-your-access-ends = Ihr Zugriff auf { $group } endet am { $time }.
mail-your-access-ended = Ihr Zugriff auf { $group } endete am { $time }.
mail-outside-submitted = Der Antrag wurde eingereicht. Wir halten Sie auf dem Laufenden.
mail-outside-moved-on = Der Antrag ist jetzt im nächsten Schritt: { $step }.
mail-outside-reason = Begründung: { $reason }
mail-outside-waiting-at = Der Antrag wartet im Schritt „{ $step }“.
mail-outside-not-asked-again = Der Antrag wurde nach Ihrer Genehmigung geändert. Sie werden in diesem Workflow nicht erneut gefragt.
mail-outside-sent-back = Ihr Antrag wurde zurückgegeben. Korrigieren Sie ihn und reichen Sie ihn erneut ein.
mail-outside-new-link = Hier ist ein neuer Link zum Stand des Antrags.
mail-outside-asked-to-decide = Bitte genehmigen Sie diesen Antrag oder lehnen Sie ihn ab.
mail-outside-asked-to-decide-step = Bitte genehmigen Sie diesen Antrag oder lehnen Sie ihn ab. Schritt: { $step }.
mail-outside-asked-to-work = Bitte erledigen Sie eine Aufgabe zu diesem Antrag.
mail-outside-asked-to-work-step = Bitte erledigen Sie eine Aufgabe zu diesem Antrag: { $step }.
mail-outside-changed = Der Antrag wurde seit der Genehmigung geändert.
mail-link = { $label }: { $url }
mail-privacy = Datenschutzhinweis lesen oder diese E-Mails abbestellen
mail-not-confirmed = Nicht bestätigt
mail-access-not-set-up = „{ $name }“ wurde genehmigt, aber der Zugriff konnte im externen System nicht eingerichtet werden. Es gibt keine weiteren Versuche.
mail-ask-an-administrator = Möglicherweise hat die Administration ihn manuell eingerichtet. Falls er nicht funktioniert, fragen Sie dort nach.
mail-many-blocked = { $count ->
    [one] Blockiert: { $count } Antrag
   *[other] Blockiert: { $count } Anträge
}
mail-many-blocked-explained = Diese Anträge aus Workflows, die Sie betreuen, sind blockiert. Die Gründe stehen unter „Needs attention“. Jeder Antrag läuft von selbst weiter, sobald die Ursache behoben ist.
mail-many-failed = { $count ->
    [one] Fehlgeschlagen: { $count } Antrag
   *[other] Fehlgeschlagen: { $count } Anträge
}
mail-many-failed-explained = Diese Anträge aus Workflows, die Sie betreuen, sind fehlgeschlagen.
mail-many-asked = { $count ->
    [one] { $count } Antrag wartet jetzt auf Sie
   *[other] { $count } Anträge warten jetzt auf Sie
}
mail-many-asked-explained = Die Zuständigkeit für diese Anträge hat sich geändert. Jetzt ist Ihre Entscheidung gefragt.
mail-batch-asked = { $count ->
    [one] { $count } Antrag eines Stapels wartet auf Sie
   *[other] { $count } Anträge eines Stapels warten auf Sie
}
mail-batch-asked-explained = Sie wurden zusammen eingereicht und sind ein Eintrag in Ihrem Posteingang. Sie können alle auf einmal erledigen oder einzelne auslassen.
mail-batch-news = { $count ->
    [one] { $count } Neuigkeit zu einem Stapel von Anträgen
   *[other] { $count } Neuigkeiten zu einem Stapel von Anträgen
}
mail-batch-news-explained = Mehrere zusammen eingereichte Anträge sind weitergegangen. Ihre Liste zeigt den Stand jedes einzelnen.
mail-batch-subject = { $name }: { $subject }
mail-open-requests = Meine Anträge öffnen
mail-handed-over = An Sie übergeben
mail-handed-over-explained = Der Antrag wurde Ihnen übergeben. Sie verfolgen ihn nun, korrigieren ihn bei einer Rückgabe und können ihn stornieren.
mail-now-watching = Sie beobachten jetzt
mail-now-watching-explained = Sie beobachten diesen Antrag nun und erfahren, wie es mit ihm weitergeht.
mail-on-hold = Zurückgestellt
mail-held-by = { $by } hat „{ $step }“ zurückgestellt.
mail-stuck = Kommt nicht weiter
mail-moved = Weitergegeben
mail-moved-explained = Sie wurden bei „{ $step }“ als Führungskraft gefragt. Die Führungskraft hat gewechselt; der Antrag wartet nicht mehr auf Sie.
mail-many-moved = Weitergegeben: { $count } Anträge warten nicht mehr auf Sie
mail-many-moved-explained = Sie wurden als Führungskraft von Personen gefragt, die nun an jemand anderen berichten.
mail-stuck-explained = Bei „{ $step }“ geht es nicht weiter. Den Grund nennt die Seite des Antrags. Die für diesen Workflow Zuständigen sind informiert.
mail-many-stuck = Kommt nicht weiter: { $count } Ihrer Anträge
mail-many-stuck-explained = Sie kommen nicht weiter. Der Grund steht jeweils auf ihrer Seite. Die Verantwortlichen der Workflows wurden benachrichtigt.
mail-confidential-stuck = Nur wer vertrauliche Anträge ansehen darf, kann ihn öffnen und in Ordnung bringen. Nennen Sie dieser Person seine Nummer.
mail-other-workflows = Weitere Workflows
mail-count-of-workflow = { $count ->
    [one] { $name }: { $count } Antrag
   *[other] { $name }: { $count } Anträge
}
mail-digest = { $count ->
    [one] { $count } Antrag wartet noch auf Sie
   *[other] { $count } Anträge warten noch auf Sie
}
mail-digest-listed = { $count ->
    [one] Diese Anträge warten am längsten. In Ihrem Posteingang liegt { $count } weiterer.
   *[other] Diese Anträge warten am längsten. In Ihrem Posteingang liegen { $count } weitere.
}
mail-digest-since = Wartet seit { $time }
mail-digest-since-and-due = Wartet seit { $time }, fällig am { $due }
mail-numbered = { $request } ({ $number })
mail-digest-all = Das liegt in Ihrem Posteingang.
mail-open-correction = Antrag korrigieren
mail-open-status = Stand ansehen
mail-open-form = Formular ausfüllen
mail-open-sign-in = Anmelden
mail-confirm-address = Bestätigen Sie Ihre Adresse: { $name }
mail-open-to-confirm = Öffnen Sie den Link, um Ihre Adresse zu bestätigen und das Formular auszufüllen.
mail-you-have-an-account = Sie haben ein Konto. Melden Sie sich an, um den Antrag zu stellen.
mail-sign-in-to-request = Zum Beantragen anmelden: { $name }
mail-your-code = Ihr Einmalcode
mail-code = { $minutes ->
    [one] Ihr Code lautet { $code }. Er ist { $minutes } Minute gültig und nur einmal verwendbar.
   *[other] Ihr Code lautet { $code }. Er ist { $minutes } Minuten gültig und nur einmal verwendbar.
}
mail-delegation = { $delegate } vertritt { $away } vom { $first } bis zum { $last }
mail-delegation-by = { $by } hat diese Vertretung eingerichtet. An diesen Tagen kann { $delegate } über Anträge entscheiden, die auf { $away } warten.
mail-delegation-ended = { $delegate } vertritt { $away } nicht mehr
mail-delegation-ended-by = { $by } hat die Vertretung für die Zeit vom { $first } bis zum { $last } beendet. Bereits getroffene Entscheidungen bleiben gültig.
mail-not-added = { $person } konnte nicht zu { $group } hinzugefügt werden
mail-not-added-explained = Die mit „{ $name }“ beantragte Änderung ist in einem externen System fehlgeschlagen. Der Zugriff funktioniert dort daher noch nicht.
mail-not-removed = { $person } konnte nicht aus { $group } entfernt werden
mail-not-removed-explained = Die mit „{ $name }“ beantragte Änderung ist in einem externen System fehlgeschlagen. Der Zugriff funktioniert dort daher möglicherweise noch.
mail-menders-told = Die Zuständigen wurden informiert.
mail-review = Zugriffsprüfung: { $group }
mail-review-asked = Bitte entscheiden Sie, wer den Zugriff auf { $group } behalten soll.
mail-review-undecided-lose = Personen, über die bis { $time } nicht entschieden wurde, verlieren ihn.
mail-review-undecided-keep = Personen, über die bis { $time } nicht entschieden wurde, behalten ihn.

## Names

name-outsider = { $name } ({ $address }, extern)
name-outside-address = { $address } (extern)
name-delegate = { $delegate } für { $away }
name-removed = (entfernt)
name-new-person = Eine neue Person
name-other-access = anderen Zugriff
name-members = Mitglieder von { $group }
name-managers = Verantwortliche für { $group }
name-role = Personen mit der Rolle { $role }
name-outside-service = externer Dienst

## The timeline

event-with-cause = { $event }. { $cause }
event-at-step = { $step }: { $what }
event-standing-in = { $actor } (in Vertretung für { $subject })
event-triggered = { $trigger ->
    [person_created] Gestartet, weil eine Person angelegt wurde (Auslöser eingerichtet von { $owner })
    [person_changed] Gestartet, weil die Daten einer Person geändert wurden (Auslöser eingerichtet von { $owner })
    [person_deactivated] Gestartet, weil eine Person deaktiviert wurde (Auslöser eingerichtet von { $owner })
    [person_date] Gestartet durch ein Datum im Profil der Person (Auslöser eingerichtet von { $owner })
    [group_created] Gestartet, weil eine Gruppe angelegt wurde (Auslöser eingerichtet von { $owner })
    [membership_added] Gestartet, weil eine Person zu einer Gruppe hinzugefügt wurde (Auslöser eingerichtet von { $owner })
    [membership_removed] Gestartet, weil eine Person aus einer Gruppe entfernt wurde (Auslöser eingerichtet von { $owner })
   *[schedule] Gestartet nach einem Zeitplan, den { $owner } eingerichtet hat
}
event-submitted = { $actor } hat den Antrag eingereicht
event-submitted-on-behalf = { $actor } hat den Antrag für { $subject } eingereicht
event-target-set = Der Antrag von { $actor } gilt ab hier für { $subject }
event-asked = Anfrage ging an: { $people }
event-asked-several = { $count ->
    [one] Anfrage ging an: { $people }; { $count } Genehmigung nötig
   *[other] Anfrage ging an: { $people }; { $count } Genehmigungen nötig
}
event-fallback-used = an die ersatzweise Zuständigen weitergeleitet
event-people-left-out = nicht alle Genannten konnten einbezogen werden
event-approved = { $actor } hat genehmigt
event-rejected = { $actor } hat abgelehnt
event-sent-back = { $actor } hat den Antrag zur Änderung zurückgegeben
event-task-done = { $actor } hat die Aufgabe als erledigt markiert
event-claimed = { $actor } hat die Aufgabe übernommen
event-released = { $actor } hat die Aufgabe wieder abgegeben
event-taken-back = { $actor } hat die Übernahme durch { $subject } aufgehoben
event-assigned = { $actor } hat den Schritt zugewiesen an: { $people }
event-reassigned = { $actor } hat den Schritt neu zugewiesen an: { $people }
event-reminded = Erinnerung gesendet
event-nudged = { $actor } hat eine Erinnerung geschickt
event-held = { $actor } hat die Aufgabe zurückgestellt
event-hold-ended = { $actor } hat die Aufgabe wieder aufgenommen
event-handed-over = { $actor } hat den Antrag an { $subject } übergeben
event-watcher-added = { $actor } lässt { $subject } den Antrag beobachten
event-watcher-removed = { $subject } beobachtet den Antrag nicht mehr
event-confidential-read = { $actor } hat ihn mit dem Recht auf vertrauliche Anträge geöffnet
event-escalated = überfällig und eskaliert
event-overdue = überfällig und noch offen
event-manager-gone = die frühere Führungskraft wird nicht mehr gefragt
event-manager-changed = die Führungskraft hat gewechselt; weitergegeben an { $people }
event-expired = die Frist ist abgelaufen
event-called-out = an einen externen Dienst übergeben
event-children-requested = { $count ->
    [one] ein eigener Antrag wird gestellt
   *[other] { $count } eigene Anträge werden gestellt
}
event-children-finished = { $done ->
    [yes] alle zugehörigen Anträge sind abgeschlossen
   *[no] ein zugehöriger Antrag wurde abgelehnt
}
event-called-back = { $outcome ->
    [approved] der externe Dienst hat genehmigt
    [rejected] der externe Dienst hat abgelehnt
   *[error] der externe Dienst konnte nicht entscheiden
}
event-came-through = { $kind ->
    [app] Eingegangen über die App { $name }
    [agent] Eingegangen über den Agenten { $name }
   *[form] Eingegangen über das Formular { $name }
}
event-commented = { $actor } hat kommentiert
event-answers-changed = { $actor } hat { $changes } geändert
event-approvals-reset = die Genehmigung beruhte auf anderen Angaben und gilt nicht mehr
event-resubmitted = { $actor } hat den Antrag erneut eingereicht
event-member-added = { $subject } wurde zu { $group } hinzugefügt
event-member-added-until = { $subject } wurde bis { $time } zu { $group } hinzugefügt
event-grant-added = { $subject } war bereits Mitglied von { $group } und hat den Zugriff nun auch über diesen Antrag
event-grant-added-until = { $subject } war bereits Mitglied von { $group } und hat den Zugriff nun bis { $time } auch über diesen Antrag
event-grant-expired = Der Zugriff auf { $group }, den { $subject } über diesen Antrag erhalten hat, ist abgelaufen
event-grant-removed = { $subject } hat eine von mehreren Zuteilungen für { $group } verloren und bleibt Mitglied
event-member-absent = { $subject } war nicht Mitglied von { $group }
event-member-kept = { $subject } bleibt in { $group }, weil die Regel der Gruppe zutrifft
event-member-removed = { $subject } wurde aus { $group } entfernt
event-notified = Benachrichtigt: { $people }
event-account-created = { $subject } hat ein Konto erhalten
event-account-reused = { $subject } hatte bereits ein Konto
event-account-denied = { $outcome ->
    [denied_missing_permission] Es wurde kein Konto angelegt oder geändert: Eine Berechtigung fehlt
    [denied_invalid_config] Es wurde kein Konto angelegt oder geändert: Die Angaben sind ungültig
    [denied_if_exists_fail] Es wurde kein Konto angelegt oder geändert: Die Person hat bereits eines
   *[other] Es wurde kein Konto angelegt oder geändert: Das Profil ließ sich nicht speichern
}
event-profile-updated = Das Profil von { $subject } wurde aktualisiert
event-offboarded = Der Austritt von { $subject } wurde durchgeführt
event-revealed = { $actor } hat die geschützten Angaben gelesen
event-mail-failed = Eine E-Mail an { $subject } konnte nicht zugestellt werden
event-mail-withheld = Eine E-Mail wurde nicht gesendet, weil die Änderung das externe System nicht erreicht hat
event-added-outside = { $succeeded ->
    [yes] { $subject } wurde nun im externen System zu { $group } hinzugefügt
   *[no] { $subject } konnte im externen System nicht zu { $group } hinzugefügt werden
}
event-removed-outside = { $succeeded ->
    [yes] { $subject } wurde nun im externen System aus { $group } entfernt
   *[no] { $subject } konnte im externen System nicht aus { $group } entfernt werden
}
event-mail-sent = Eine E-Mail wurde an { $subject } gesendet
event-link-renewed = { $actor } hat einen neuen Link angefordert
event-code-sent = Ein Einmalcode wurde an { $subject } gesendet
event-code-entered = { $actor } hat den Einmalcode eingegeben
event-address-corrected = { $actor } hat { $subject } als richtige Adresse angegeben
event-earlier-address = Zuvor lautete sie { $address }.
event-consented = { $actor } hat dem Datenschutzhinweis zugestimmt
event-opted-out = { $actor } hat die E-Mails abbestellt
event-opted-in = { $actor } möchte wieder E-Mails erhalten
event-erased = Eine externe Adresse wurde gelöscht
event-file-downloaded = { $actor } hat eine Datei heruntergeladen
event-condition = { $result ->
    [yes] ja
   *[no] nein
}
event-wait-began = wartet bis { $time }
event-wait-ended = die Wartezeit ist vorbei
event-connector-called = das externe System hat geantwortet
event-script-ran = „{ $step }“ wurde ausgeführt
event-step-failed = „{ $step }“ ist fehlgeschlagen
event-blocked = Blockiert im Schritt „{ $step }“
event-retried = { $actor } hat den Schritt erneut gestartet
event-resumed = Die Ursache wurde behoben und der Antrag fortgesetzt
event-completed = Der Antrag wurde abgeschlossen
event-run-rejected = Der Antrag wurde abgelehnt
event-cancelled = { $actor } hat den Antrag storniert
event-failed = Der Antrag ist fehlgeschlagen
event-note-redacted = Eine gelöschte Adresse wurde aus einem Kommentar entfernt
event-package-granted = { $subject } hat das Paket { $package } erhalten
event-package-granted-until = { $subject } hat das Paket { $package } erhalten, bis { $time }
event-package-ended = Das Paket { $package } ist für { $subject } beendet
event-package-absent = { $subject } hatte das Paket { $package } nicht
event-exception-granted = { $actor } hat { $subject } eine Ausnahme von „{ $rule }“ gewährt, bis { $time }
event-consent-given = { $actor } hat in diesen Wortlaut eingewilligt
event-emergency-access = { $actor } hat einen Notfallzugriff auf { $group } genommen

## Why a request is blocked or has failed

cause-not-a-duration = „{ $text }“ ist keine Dauer.
cause-not-a-time = „{ $text }“ ist kein Zeitpunkt.
cause-empty = „{ $template }“ ist leer.
cause-no-webhook = Es gibt keinen Webhook „{ $name }“.
cause-no-connector = Es gibt keinen Konnektor „{ $name }“.
cause-no-person = Es gibt keine Person „{ $name }“.
cause-no-group = Es gibt keine Gruppe „{ $name }“.
cause-no-package = Es gibt kein Paket „{ $name }“.
cause-too-few-approvers = { $group } wird nur mit genügend verschiedenen Genehmigenden vergeben. Nötig sind { $required }, dieser Antrag hatte { $count }.
cause-needs-other-approver = Dieser Zugriff braucht verschiedene Genehmigende, und zu wenige der hier Zuständigen haben nicht schon einen früheren Schritt genehmigt.
cause-nobody-concerned = Dieser Schritt braucht die Person, für die der Antrag ist, mit einem Konto.
cause-emergency-in-person = Einen Notfallzugriff kann man nur für sich selbst nehmen.
cause-document-expired = Das Dokument aus „{ $document }“ ist abgelaufen.
cause-no-role = Es gibt keine Rolle „{ $name }“.
cause-no-account = { $person } hat kein Konto.
cause-no-manager = Für { $person } ist keine Führungskraft hinterlegt.
cause-has-target = Dieser Antrag betrifft bereits eine andere Person, und das lässt sich nicht ändern.
cause-unfit-manager = { $name } kann nicht Führungskraft sein: Das ist nicht genau eine aktive Person der Organisation.
cause-target-has-decided = { $address } hat über diesen Antrag entschieden; er kann daher nicht für diese Person sein.
cause-not-a-person = „{ $name }“ ist weder die E-Mail-Adresse noch die ID einer Person.
cause-ambiguous-person = „{ $name }“ ist nicht eindeutig: Mehrere Personen haben diese Adresse.
cause-not-an-address = „{ $address }“ ist keine einzelne E-Mail-Adresse.
cause-gave-no-address = { $template } hat keine E-Mail-Adresse ergeben.
cause-shared-address = Mehrere Personen haben die Adresse { $address }.
cause-may-not-decide = { $person } darf nicht über Anträge entscheiden.
cause-cannot-be-mailed = { $person } ist per E-Mail nicht erreichbar.
cause-deactivated = { $person } ist deaktiviert.
cause-own-request = { $person } kann keine selbst gestellten Anträge und keine Anträge in eigener Sache genehmigen.
cause-nobody-among = Von diesen kommt niemand infrage: { $people }.
cause-domain-denied = Adressen der Domain { $domain } sind nicht erlaubt.
cause-domain-disposable = Adressen der Domain { $domain } sind Wegwerfadressen und daher nicht erlaubt.
cause-opted-out = { $address } hat die E-Mails abbestellt.
cause-script-withheld = Das Skript ist fehlgeschlagen. Seine Meldung wird nicht angezeigt, weil es persönliche Daten verarbeitet.
cause-too-many-steps = Die Ausführung hat mehr als { $count } Schritte gebraucht.
cause-workflow-disabled = Der Workflow ist deaktiviert. Sobald er wieder aktiviert wird, läuft der Antrag weiter.
cause-target-deactivated = { $person } ist deaktiviert und kann keinen Zugriff erhalten.
cause-group-deleted = Die Gruppe, um die es in diesem Antrag geht, wurde gelöscht.
cause-too-many-children = Ein Antrag kann höchstens { $count } weitere auslösen, höchstens { $depth } Ebenen tief.
cause-child-not-started = Antrag { $place } von { $count } konnte nicht gestellt werden: { $cause }
cause-child-unfinished = { $request } wurde abgebrochen oder konnte nicht ausgeführt werden.
cause-child-rejected = { $request }, ein Teil dieses Antrags, wurde abgelehnt. Von wem und warum, steht auf dessen Seite.
answer-refused-by-child = Dies geht in „{ $label }“ von „{ $request }“ ein: { $problem }
refusal-nothing-to-correct = Die Angaben stammen aus einem anderen Antrag, hier lässt sich also nichts korrigieren. Genehmigen Sie ihn oder lehnen Sie ihn ab.
cause-child-unfit = Sein Workflow existiert nicht mehr oder kann aus diesem Antrag nicht mehr gestartet werden.
refusal-child-not-allowed = Dieser Antrag löst „{ $name }“ aus, was hier nicht erlaubt ist.
cause-submitter-lacks = Der einreichenden Person fehlt die Berechtigung { $permission }.
cause-publisher-lacks = Der Person, die diesen Workflow veröffentlicht hat, fehlt die Berechtigung { $permission }.
cause-connector-forbidden = Die Person, die diesen Workflow veröffentlicht hat, darf den Konnektor „{ $name }“ nicht verwenden.
cause-group-forbidden = Die Person, die diesen Workflow veröffentlicht hat, darf { $group } nicht verwalten.
cause-no-reason = Der externe Dienst hat keinen Grund genannt.
cause-expired = Die Frist für „{ $step }“ ist abgelaufen.
cause-service-too-late = Der externe Dienst hat nicht rechtzeitig geantwortet.
cause-nobody-in-time = Niemand hat rechtzeitig reagiert.
cause-sent-back-to-deactivated = Der Antrag wurde an { $person } zurückgegeben, aber diese Person ist deaktiviert.
cause-sent-back-to-unreachable = Der Antrag wurde an { $person } zurückgegeben, aber diese Person ist per E-Mail nicht erreichbar.
cause-nobody-left = Keine der angefragten Personen kann das noch bearbeiten.
cause-too-few-left = { $missing ->
    [one] Dieser Schritt braucht noch { $missing } Genehmigung (noch möglich: { $left }).
   *[other] Dieser Schritt braucht noch { $missing } Genehmigungen (noch möglich: { $left }).
}
cause-too-few = { $required ->
    [one] Dieser Schritt braucht { $required } Genehmigung (möglich: { $count }).
   *[other] Dieser Schritt braucht { $required } Genehmigungen (möglich: nur { $count }).
}
cause-not-everyone-can = Nicht alle, die genehmigen müssen, können das auch.
cause-nobody-can-approve = Niemand kann diesen Schritt genehmigen.
cause-nobody-can-do = Niemand kann diesen Schritt erledigen.
cause-nobody-to-notify = Es gibt niemanden zu benachrichtigen.
cause-too-many-to-address = In der letzten Stunde gingen zu viele Anträge an { $address }.
cause-too-many-addresses = Die einreichende Person hat in der letzten Stunde zu viele externe Adressen angeschrieben.
cause-other-organization = Diese Person gehört nicht zur Organisation dieses Antrags.
cause-domain-spelling = Schreiben Sie die Domain { $domain } mit gewöhnlichen Buchstaben.

## Why an action is refused

refusal-invalid = Einige Angaben müssen korrigiert werden.
refusal-own-request = Niemand kann über selbst gestellte Anträge oder Anträge in eigener Sache entscheiden.
refusal-manager-changed = Die Führungskraft hat gewechselt. Sie entscheiden darüber nicht mehr.
refusal-already-decided = Sie haben über diesen Antrag bereits entschieden.
refusal-closed = Dieser Schritt ist nicht mehr offen: Jemand anderes hat entschieden, die Frist ist abgelaufen oder der Antrag wurde geändert, zurückgegeben oder storniert.
refusal-claimed = { $person } hat diese Aufgabe übernommen.
refusal-not-sent-back = Dieser Antrag wurde nicht zurückgegeben.
refusal-not-stuck = Dieser Antrag hat keinen blockierten oder fehlgeschlagenen Schritt.
refusal-finished = Dieser Antrag ist bereits beendet.
refusal-needs-review = Ein Notfallzugriff muss geprüft werden, daher lässt sich dies nicht zurückziehen. Der Zugriff kann unter „Meine Zugriffe“ abgegeben werden.
refusal-only-in-person = Das können nur die Gefragten tun, und es lässt sich nicht weitergeben.
refusal-approve-or-reject = Dies kann nur genehmigt oder abgelehnt werden.
refusal-exception-changed = Die Regel oder der Zugriff dieser Person hat sich geändert, seit Sie gefragt wurden. Laden Sie die Seite gleich neu.
refusal-document-expired = Dieses Dokument ist abgelaufen.
refusal-cannot-give-up = Sie haben { $group } über ein Paket, eine Regel oder das Firmenverzeichnis, daher lässt es sich nicht einzeln abgeben.
refusal-conflict-needs-exception = Zuerst muss jemand von den Genehmigenden der Regel eine Ausnahme gewähren, auf der Seite der Regel unter „Konflikte“.
refusal-receipt-unfinished = Einen Beleg gibt es, sobald der Antrag abgeschlossen ist.
refusal-approval-not-claimable = Dieser Antrag wartet auf eine Genehmigung. Genehmigungen lassen sich nicht übernehmen.
refusal-not-waiting-for-people = Dieser Antrag wartet auf keine Person.
refusal-target-deactivated = Dieser Antrag kann nicht genehmigt werden, solange die Person deaktiviert ist, für die er gestellt wurde.
refusal-nothing-bounced = Zu diesem Antrag gibt es keine abgewiesene E-Mail an diese Adresse.
refusal-empty-comment = Geben Sie zuerst einen Text ein.
refusal-too-many-comments = Ein Antrag kann höchstens { $count } Kommentare haben.
refusal-task-only-done = Eine Aufgabe kann nur als erledigt markiert werden, und zwar mit „approve“.
refusal-nobody-to-send-back = Dieser Antrag wurde durch ein Ereignis gestartet und kann daher an niemanden zurückgegeben werden.
refusal-reject-needs-comment = Begründen Sie, warum Sie den Antrag ablehnen.
refusal-reassign-needs-comment = Begründen Sie die neue Zuweisung.
refusal-name-more-people = { $count ->
    [one] Nennen Sie mehr Personen: { $count } muss noch tätig werden, und niemand zählt doppelt.
   *[other] Nennen Sie mehr Personen: { $count } müssen noch tätig werden, und niemand zählt doppelt.
}
refusal-counts-twice = { $person } hat bereits entschieden und kann nicht doppelt zählen.
refusal-asked-already = { $address } hat bereits entschieden oder ist schon angefragt und kann nicht doppelt zählen.
refusal-has-account = { $address } gehört einer Person, die ein Konto hat.
refusal-address-confirmed = Die einreichende Person hat diese Adresse bestätigt. Sie können erneut an die Adresse senden, sie aber nicht ändern.
refusal-address-has-a-part = Diese Adresse ist bereits an diesem Antrag beteiligt.
refusal-address-not-yours = Diese Adresse haben nicht Sie eingegeben. Wer Anträge verwaltet, kann sie ändern.
refusal-domain-fixed = Auf Grundlage dieser Domain wurde bereits entschieden. Wer Anträge verwaltet, kann sie ändern.
refusal-not-for-others = Um für andere einzureichen, ist die Berechtigung { $permission } nötig.
refusal-only-for-oneself = Diesen Antrag können Sie nur für sich selbst stellen.
refusal-out-of-scope = Für diese Person dürfen Sie keine Anträge einreichen.
refusal-only-with-account = Dieser Antrag kann nur für Personen mit Konto gestellt werden.
refusal-workflow-disabled = Dieser Workflow ist deaktiviert. Über seine Anträge kann daher vorerst nicht entschieden werden.
refusal-answers-changed = Die Angaben wurden geändert, nachdem Sie den Antrag geöffnet haben. Es wurde nichts gespeichert. Prüfen Sie die Angaben und versuchen Sie es noch einmal.
refusal-these-answers-changed = Die Angaben wurden geändert, nachdem Sie den Antrag geöffnet haben: { $changes }. Es wurde nichts gespeichert. Prüfen Sie die Angaben und versuchen Sie es noch einmal.
refusal-answer-changed = Geändert: { $change }.
refusal-needs-account = Dieser Schritt ist nur für Personen, die sich anmelden können.
refusal-is-a-task = Dies ist eine Aufgabe. Öffnen Sie sie, um sie als erledigt zu markieren.
refusal-not-assigned = Dieser Schritt ist Ihnen nicht zugewiesen.
refusal-no-mail-waits = Keine E-Mail an diese Adresse wartet auf erneuten Versand.
refusal-only-submitter = Nur wer einen Antrag betreut, kann ihn erneut einreichen.
refusal-only-owner = Das kann nur die Person, die diesen Antrag betreut.
refusal-target-may-not-cancel = Dieser Antrag kann nicht von der Person storniert werden, um die es geht.
refusal-nobody-to-remind = Dieser Antrag wartet auf niemanden, der erinnert werden könnte.
refusal-reminded-today = Vor weniger als einem Tag wurde bereits erinnert.
refusal-about-them = In diesem Antrag geht es um { $person }. Wählen Sie eine andere Person.
refusal-approves-it = { $person } genehmigt diesen Antrag und kann ihn deshalb nicht betreuen. Wählen Sie eine andere Person.
refusal-could-not-submit = { $person } hätte diesen Antrag nicht einreichen dürfen. Wählen Sie eine Person, die das darf.
refusal-too-many-watchers = Höchstens { $count } Personen können einen Antrag beobachten.
refusal-hold-needs-reason = Geben Sie an, warum die Aufgabe zurückgestellt wird.
refusal-on-hold = Diese Aufgabe ist bereits zurückgestellt.
refusal-approval-not-held = Nur eine Aufgabe lässt sich zurückstellen. Geben Sie den Antrag stattdessen zurück.
refusal-not-the-same-task = Dies ist nicht dieselbe Aufgabe wie die erste. Erledigen Sie sie einzeln.
refusal-too-many-chosen = Wählen Sie höchstens { $count } Anträge.
refusal-delegation-period = Der letzte Tag darf nicht vor dem ersten und höchstens { $count } Tage danach liegen.
refusal-unfit-delegate = Wählen Sie eine andere Person, die aktiv ist und über Anträge entscheiden darf.
refusal-day-is-over = Dieser Tag liegt in der Vergangenheit.
refusal-delegations-overlap = Für einige dieser Tage gibt es bereits eine Vertretung. Beenden Sie diese zuerst.
refusal-name-without-address = Geben Sie neben dem Namen auch die E-Mail-Adresse an.
refusal-choose-the-account = Diese Adresse gehört einer Person, die ein Konto hat. Wählen Sie stattdessen diese Person aus.
refusal-shared-address = Mehrere Personen haben diese Adresse. Verwenden Sie die ID der Person.
refusal-no-such-person = Diese Person gibt es nicht, oder sie ist deaktiviert.
refusal-only-for-members = Das kann nur für Mitglieder von { $group } beantragt werden.
refusal-file-too-late = Eine Datei wurde nicht rechtzeitig angehängt. Laden Sie sie erneut hoch.
refusal-file-too-large = Eine Datei darf höchstens { $size } groß sein.
refusal-too-many-files = Sie haben heute { $count } Dateien hochgeladen, die zu keinem Antrag gehören. Versuchen Sie es morgen noch einmal.
refusal-empty-file = Die Datei ist leer.
refusal-wrong-content = Der Dateiname endet auf .{ $ending }, aber der Inhalt passt nicht zu diesem Dateityp.
refusal-sign-in-age = Dafür darf Ihre Anmeldung höchstens { $age } zurückliegen.
refusal-sign-in-level = Dafür müssen Sie sich mit der Sicherheitsstufe { $level } angemeldet haben.
refusal-sign-in-level-and-age = Dafür ist eine Anmeldung mit der Sicherheitsstufe { $level } nötig, die höchstens { $age } zurückliegt.
refusal-token-does-not-count = Ein API-Token genügt nicht.
refusal-choose-a-person = Wählen Sie eine Person oder geben Sie ihre vollständige E-Mail-Adresse ein.
refusal-nobody-has-address = Niemand hat diese Adresse.
refusal-presets-outdated = Dieses Formular passt nicht mehr zu seinem Workflow. Die dafür verantwortliche Person muss die Vorgaben korrigieren.
refusal-review-over = Diese Prüfung ist beendet.
refusal-own-access = Niemand kann den eigenen Zugriff prüfen.
refusal-review-decided = Darüber wurde bereits entschieden, oder die Prüfung ist beendet.
refusal-no-longer-member = { $person } ist nicht mehr Mitglied von { $group }. Es gibt daher keinen Zugriff, der beibehalten werden könnte.
refusal-workflow-closed = Dieser Workflow nimmt keine neuen Anträge an.
refusal-creates-an-account = Dieser Antrag legt ein Konto an. Dazu sind Sie nicht berechtigt. Bitten Sie eine berechtigte Stelle, etwa die Personalabteilung, ihn einzureichen.

## Outsiders

outside-privacy-notice = Wir speichern Ihre E-Mail-Adresse, Ihren Namen und was Sie hier eingeben oder entscheiden, um diesen Antrag zu bearbeiten und später nachweisen zu können, wer was entschieden hat. Wer den Antrag bearbeitet, kann diese Daten sehen. Wenn Sie Ihre Adresse löschen lassen möchten, wenden Sie sich an die Person, die Ihnen geschrieben hat.
outside-wrong-code = Das ist nicht der Code aus der neuesten E-Mail.
outside-code-expired = Der Code ist abgelaufen, oder es gab zu viele Versuche. Fordern Sie einen neuen an.
outside-consent-needed = Setzen Sie hier ein Häkchen, um fortzufahren.
outside-wrong-link = Dafür ist dieser Link nicht vorgesehen.
outside-claimed = Jemand anderes hat die Aufgabe übernommen. Sie müssen vorerst nichts tun.
outside-has-account = Sie haben jetzt ein Konto. Melden Sie sich an, um den Antrag zu stellen.
outside-not-expired = Dieser Link ist nicht abgelaufen.
outside-you-sent = Sie erhalten diese Nachricht, weil Sie den Antrag „{ $name }“ an { $organization } gesendet haben.
outside-sent-by-outsider = { $submitter } hat den Antrag „{ $name }“ an { $organization } gesendet.
outside-made-by-person = { $submitter } ({ $address }) von { $organization } hat den Antrag „{ $name }“ gestellt.
outside-made-by-system = Ein automatischer Prozess bei { $organization } hat den Antrag „{ $name }“ gestellt.
outside-because-asked = Sie erhalten diese Nachricht, weil Ihre Antwort benötigt wird.
outside-because-for-you = Sie erhalten diese Nachricht, weil der Antrag für Sie gestellt wurde.
outside-because-told = Sie erhalten diese Nachricht, weil Sie laut Antrag informiert werden sollen.
outside-caution = Sie brauchen kein Konto und werden nie nach einem Passwort gefragt. Falls Sie diese Nachricht nicht erwartet haben, ignorieren Sie sie.
outside-address-entered = Jemand hat diese Adresse im Formular „{ $name }“ von { $organization } eingegeben. Falls Sie das nicht waren, ignorieren Sie diese Nachricht.
outside-link-opened = Jemand hat einen Link geöffnet, den { $organization } an diese Adresse gesendet hat. Geben Sie diesen Code an niemanden weiter.
outside-unknown-link = Dieser Link ist hier nicht bekannt. Prüfen Sie, ob er vollständig ist: Manche E-Mail-Programme trennen lange Links.
outside-too-many-mails = Für diese Adresse wurden zu viele E-Mails angefordert.
outside-too-many-from-network = Aus Ihrem Netzwerk wurden zu viele Links angefordert.
outside-too-many-for-form = Zu viele Personen haben dieses Formular angefordert.
outside-link-has-expired = Dieser Link ist abgelaufen.
outside-code-first = Geben Sie zuerst einen Einmalcode ein.
outside-closed-sent = Dieser Link wurde bereits verwendet: Ihr Antrag wurde gesendet.
outside-closed-replaced = Dieser Link wurde bereits verwendet oder ersetzt. Verwenden Sie den neuesten Link, den Sie erhalten haben.
outside-closed-opted-out = Sie haben die E-Mails abbestellt, daher funktioniert dieser Link nicht. Über den letzten Link in der E-Mail können Sie das ändern.
outside-closed-domain = Mit Adressen Ihrer Domain ist keine Teilnahme mehr möglich.
outside-closed-deactivated = Diese Adresse gehört zu einem deaktivierten Konto.
outside-closed-with-account = Sie haben daran bereits mit Ihrem Konto mitgewirkt.
outside-closed-corrected = Dieser Link wurde bereits verwendet, oder der Antrag wurde storniert.
outside-closed-readdressed = Dieser Antrag ist nicht mehr für diese Adresse bestimmt.
outside-closed-answered = Dieser Link wurde bereits verwendet: Ihre Antwort ist gespeichert und lässt sich nicht mehr ändern.
outside-closed-reassigned = Dafür ist jetzt jemand anderes zuständig. Sie müssen nichts weiter tun.
outside-closed-cancelled = Der Antrag wurde storniert. Sie müssen nichts weiter tun.
outside-closed-withdrawn = Der Antrag wartet nicht mehr auf Ihre Antwort. Falls Sie wieder gebraucht werden, erhalten Sie einen neuen Link.
outside-closed-sent-back = Der Antrag wurde zur Änderung zurückgegeben. Falls Sie wieder gebraucht werden, erhalten Sie einen neuen Link.
outside-closed-too-late = Die Antwortfrist ist abgelaufen.
outside-closed-by-other = Jemand anderes hat geantwortet. Sie müssen nichts weiter tun.

## Copies of a form

copy-at-step = { $what ->
    [approved] { $step }: genehmigt
    [rejected] { $step }: abgelehnt
    [sent_back] { $step }: zurückgegeben
    [done] { $step }: erledigt
    [expired] { $step }: abgelaufen
    [blocked] { $step }: blockiert
   *[error] { $step }: Fehler
}
copy-of-request = { $what ->
    [submitted_again] Erneut eingereicht
    [completed] Abgeschlossen
    [rejected] Abgelehnt
    [cancelled] Storniert
    [failed] Fehlgeschlagen
   *[submitted] Eingereicht
}
copy-submitted = Eingereicht von { $submitter }
copy-submitted-for = Eingereicht von { $submitter } für { $target }
copy-history = Wer was getan hat
copy-when = Wann
copy-what = Was
copy-origin = Antrag { $number } ({ $id }), nach Version { $version } des Workflows.

## Why a sign-in is refused

refusal-account-elsewhere = Ihr Konto gehört nicht zur Organisation dieses Anmeldedienstes.
refusal-account-deactivated = Ihr Konto ist deaktiviert. Die Administration kann es aktivieren.
refusal-no-address-claim = Der Anmeldedienst hat keine verwendbare E-Mail-Adresse gesendet. Die Administration muss dort den Claim „email“ freigeben.
refusal-organization-missing = Dieser Anmeldedienst gehört zur Organisation „{ $name }“, die die Administration erst noch anlegen muss.
refusal-address-elsewhere = { $address } wird außerhalb der Organisation dieses Anmeldedienstes verwendet.
refusal-address-unverified = Der Anmeldedienst hat { $address } nicht bestätigt. Die Anmeldung lässt sich daher nicht mit dem Konto dieser Adresse verknüpfen. Die Administration kann den Dienst „email_verified“ senden lassen oder OIDC_TRUST_EMAIL=true setzen, wenn seine Adressen verlässlich sind.
refusal-address-taken = { $address } gehört bei diesem Anmeldedienst bereits zu einem anderen Konto. Die Administration kann die Adresse dieses Kontos ändern.

## Apps

portal-inbox = Wartet auf Sie
portal-requests = Ihre Anträge

## The catalog

catalog-title = Katalog
catalog-search = Katalog durchsuchen
catalog-topics = Themen
catalog-all-topics = Alle Themen
catalog-no-topic = Sonstiges
catalog-everything = Das können Sie beantragen
catalog-portals = Portale und Formulare
catalog-recent = Zuletzt verwendet
catalog-for-others-only = Nur für andere
catalog-show-all = Alle { $count } anzeigen
catalog-next-page = Nächste Seite
catalog-found = { $count ->
    [one] 1 Treffer
   *[other] { $count } Treffer
}
catalog-found-near = { $count ->
    [one] Kein genauer Treffer, aber 1 ähnlicher
   *[other] Kein genauer Treffer, aber { $count } ähnliche
}
catalog-no-match = Keine Treffer
catalog-no-match-advice = Versuchen Sie es mit weniger oder anderen Wörtern.
catalog-other-topics-advice = Nicht in diesem Thema. Wählen Sie „Alle Themen“, um Treffer aus anderen zu sehen.
catalog-empty = Noch nichts zu beantragen
catalog-empty-advice = Was für Sie veröffentlicht wird, erscheint hier.
catalog-waiting = Wartet auf Sie
catalog-waiting-tasks = { $count ->
    [one] 1 Antrag zur Entscheidung oder Bearbeitung
   *[other] { $count } Anträge zur Entscheidung oder Bearbeitung
}
catalog-waiting-sent-back = { $count ->
    [one] 1 Antrag wurde an Sie zurückgegeben
   *[other] { $count } Anträge wurden an Sie zurückgegeben
}
catalog-waiting-reviews = { $count ->
    [one] 1 Mitgliedschaft zur Prüfung
   *[other] { $count } Mitgliedschaften zur Prüfung
}
catalog-waiting-or-more = oder mehr
catalog-setup = Countersign einrichten
catalog-setup-done = Erledigt
catalog-setup-to-do = Offen
catalog-setup-people = Mitarbeitende hinzufügen
catalog-setup-people-advice = Importieren Sie eine Datei, die auch die Führungskräfte nennt, oder binden Sie SCIM an.
catalog-setup-group = Gruppe anlegen
catalog-setup-group-advice = Eine Gruppe steht für den Zugriff, den ein Workflow gewährt.
catalog-setup-workflow = Workflow veröffentlichen
catalog-setup-workflow-advice = Beginnen Sie mit einem Beispiel und simulieren Sie es.
catalog-setup-request = Ersten Antrag einreichen
catalog-setup-request-advice = Der Workflow erscheint unten, sobald er veröffentlicht ist. Damit die Personalabteilung Anträge für andere stellen kann, geben Sie ihr unter „Settings“ eine Rolle mit „Submit for others“.
catalog-no-longer-submitter = Sie dürfen Anträge dieser Art nicht mehr einreichen. Sie können den Antrag aber noch stornieren.

## Branding

## Pages

## Pages: the frame

nav-skip = Zum Inhalt springen
nav-menu = Menü
nav-main = Hauptmenü
nav-catalog = Katalog
nav-requests = Meine Anträge
nav-inbox = Posteingang
nav-access = Meine Zugriffe
nav-notifications = Benachrichtigungen
nav-attention = Handlungsbedarf
nav-reviews = Prüfungen
nav-packages = Pakete
nav-conflicts = Konflikte
nav-access-history = Zugriffsverlauf
nav-workflows = Workflows
nav-schedules = Zeitpläne
nav-runs = Ausführungen
nav-portals = Portale
nav-people = Personen
nav-groups = Gruppen
nav-audit = Audit
nav-settings = Verwaltung
nav-account = Mein Konto
nav-sign-out = Abmelden
nav-section-build = Aufbau
nav-section-directory = Verzeichnis
nav-section-oversight = Aufsicht
nav-section-settings = Einstellungen
find-button = Finden
find-shortcut = Strg K
find-label = Nummer, Name, Katalogeintrag oder Seite
find-request = Antrag für { $name }
find-page = Seite
find-catalog-item = Katalog

## Pages: what all of them share

page-loading = Wird geladen…
page-next = Nächste Seite
page-problem = Es gibt ein Problem
page-session-ended = Ihre Sitzung ist beendet
page-sign-in-again = Erneut anmelden
page-forbidden = Sie können diese Seite nicht öffnen
page-not-found = Nicht gefunden
page-cannot-be-shown = Anzeige nicht möglich
page-go-to-catalog = Katalog öffnen
page-saved = Gespeichert.
page-close-dialog = Schließen
page-updated = Countersign wurde aktualisiert. Kopieren Sie zuerst Ihre Eingaben und laden Sie dann die Seite neu.
page-unreachable = Der Server ist nicht erreichbar. Prüfen Sie Ihre Verbindung und versuchen Sie es noch einmal.
page-no-such-page = Diese Seite gibt es nicht.
page-offline = Keine Verbindung
page-try-again = Erneut versuchen

## Pages: relative times

time-ago = { $unit ->
    [year] { $count ->
        [one] vor { $count } Jahr
       *[other] vor { $count } Jahren
    }
    [month] { $count ->
        [one] vor { $count } Monat
       *[other] vor { $count } Monaten
    }
    [day] { $count ->
        [one] vor { $count } Tag
       *[other] vor { $count } Tagen
    }
    [hour] { $count ->
        [one] vor { $count } Stunde
       *[other] vor { $count } Stunden
    }
    [minute] { $count ->
        [one] vor { $count } Minute
       *[other] vor { $count } Minuten
    }
   *[none] gerade eben
}
time-ahead = { $unit ->
    [year] { $count ->
        [one] in { $count } Jahr
       *[other] in { $count } Jahren
    }
    [month] { $count ->
        [one] in { $count } Monat
       *[other] in { $count } Monaten
    }
    [day] { $count ->
        [one] in { $count } Tag
       *[other] in { $count } Tagen
    }
    [hour] { $count ->
        [one] in { $count } Stunde
       *[other] in { $count } Stunden
    }
    [minute] { $count ->
        [one] in { $count } Minute
       *[other] in { $count } Minuten
    }
   *[none] in weniger als einer Minute
}
time-waiting = { $unit ->
    [year] { $count ->
        [one] seit { $count } Jahr
       *[other] seit { $count } Jahren
    }
    [month] { $count ->
        [one] seit { $count } Monat
       *[other] seit { $count } Monaten
    }
    [day] { $count ->
        [one] seit { $count } Tag
       *[other] seit { $count } Tagen
    }
    [hour] { $count ->
        [one] seit { $count } Stunde
       *[other] seit { $count } Stunden
    }
    [minute] { $count ->
        [one] seit { $count } Minute
       *[other] seit { $count } Minuten
    }
   *[none] seit weniger als einer Minute
}

## Pages: states

pill-ends = Endet { $when }
pill-sent-back = Zurückgegeben
pill-waiting = Wartet
pill-running = Läuft
pill-blocked = Blockiert
pill-completed = Abgeschlossen
pill-rejected = Abgelehnt
pill-failed = Fehlgeschlagen
pill-cancelled = Storniert
pill-pending-outside = Extern ausstehend
pill-done-outside = Extern erledigt
pill-failed-outside = Extern fehlgeschlagen

## Pages: forms

picker-people = Personen
picker-nobody = Niemand gefunden.
picker-matches = Treffer
picker-nothing = Keine Treffer.
picker-more = Es kann weitere geben. Tippen Sie, um sie einzugrenzen.
picker-without-scripts = { $has_ids ->
    [yes] Die Suche braucht JavaScript. Geben Sie stattdessen die ID ein.
   *[no] Die Suche braucht JavaScript. Geben Sie stattdessen den Schlüssel ein.
}
picker-prompt = Nach Namen suchen
form-choose = Auswählen…
form-group-key = Der Schlüssel der Gruppe.
form-their-address = Die E-Mail-Adresse der Person.
form-optional = (optional)
form-update = Formular aktualisieren
form-time-zone = Zeitzone: { $zone }.
form-name-or-address = Geben Sie den Anfang des Namens oder die E-Mail-Adresse ein.
form-no-choice = Keine Angabe
form-one-of-several = { $label }, Nummer { $number }
form-row = Zeile { $number }
form-in-row = { $label }, Zeile { $number }
form-row-up = Zeile { $number } nach oben
form-row-down = Zeile { $number } nach unten
form-row-remove = Zeile { $number } entfernen
form-add-row = Zeile hinzufügen
form-paste-advice = Sie können Zeilen aus einer Tabellenkalkulation in jede Zelle einfügen.
form-pasted = { $count ->
    [one] Eine Zeile wurde eingefügt.
   *[other] { $count } Zeilen wurden eingefügt.
}
form-paste-too-long = Nichts wurde eingefügt: Die Tabelle hat Platz für insgesamt { $count }.
form-step-of = Schritt { $number } von { $count }
form-back = Zurück
form-next = Weiter
form-change = Ändern
form-summary = Prüfen Sie Ihre Angaben
form-button-about = { $label }: { $about }
form-unreadable = Das Formular konnte nicht gelesen werden ({ $cause }). Laden Sie die Seite neu.
form-choose-a-match = Wählen Sie einen Treffer aus der Suche.
form-reloaded = Countersign wurde aktualisiert, daher wurde das Formular nicht gesendet. Die Seite wurde neu geladen: Prüfen Sie Ihre Eingaben und senden Sie sie erneut.
form-reload-needed = Countersign wurde aktualisiert. Laden Sie die Seite neu. Ihre Eingaben bleiben erhalten, ausgenommen geheime Werte.
form-reload = Neu laden
form-problem-at = { $label } – { $message }
form-session-ended = Ihre Sitzung ist beendet.
form-sign-in-again = { $cause } { $link }, kehren Sie dann zurück und senden Sie das Formular noch einmal.
form-sign-in-link = Melden Sie sich in einem neuen Tab erneut an

## Pages: files

file-wait = Eine Datei wird noch hochgeladen. Warten Sie kurz und senden Sie das Formular dann erneut.
file-not-attached = { $name } wurde nicht angehängt. { $cause }
file-uploading = { $name } wird hochgeladen…
file-attached = Angehängt: { $name }
file-from-before = die bisherige Datei
file-chosen = die gewählte Datei
file-connection-lost = Prüfen Sie Ihre Verbindung und wählen Sie die Datei erneut aus.
file-cancel = Abbrechen
file-remove = Entfernen
file-leave-out = Weglassen
file-keep = Behalten

## Pages: signing in

sign-in-with = Mit { $name } anmelden
sign-in = Anmelden
sign-in-signed-out = Sie haben sich abgemeldet.
sign-in-lead = Beantragen Sie, was Sie brauchen, und entscheiden Sie über die Anträge anderer.
sign-in-failed = Sie sind nicht angemeldet
sign-in-refused = Der Anmeldedienst hat die Anmeldung abgelehnt: { $reason }
sign-in-unknown-provider = Diesen Anmeldedienst gibt es nicht. Beginnen Sie noch einmal auf der Startseite.
sign-in-expired = Diese Anmeldung ist abgelaufen, wurde bereits verwendet oder in einem anderen Browser begonnen.
sign-in-still-signed-in = Sie sind noch angemeldet
sign-in-no-id-token = Der Anmeldedienst hat kein ID-Token gesendet.
sign-in-provider-failed = { $verb ->
    [find] Countersign konnte den Anmeldedienst nicht finden. Die Ursache steht im Serverprotokoll.
    [trust] Countersign konnte der Antwort des Anmeldedienstes nicht vertrauen. Die Ursache steht im Serverprotokoll.
   *[ask] Countersign konnte den Anmeldedienst nicht abfragen. Die Ursache steht im Serverprotokoll.
}

## Pages: the request form

submit-no-approval = Der Antrag wird sofort ausgeführt. Eine Genehmigung ist nicht nötig.
submit-choose-to-see = Wählen Sie eine Person, um zu sehen, wer gefragt wird.
submit-request = Antrag einreichen
submit-next = So geht es weiter
submit-next-part = So geht es weiter, Teil { $number }
submit-for = Für { $whom } einreichen
submit-as = Einreichen für
submit-as-myself = Mich
submit-as-other = Andere Person
submit-as-several = Mehrere Personen
submit-choose-several = Personen auswählen
submit-from-file = Mehrere aus einer Datei einreichen
submit-confidential = Dieser Antrag ist vertraulich. Geht es darin um eine andere Person, sieht sie ihn nicht und erfährt nichts davon.
readers-only = Lesbar nur für { $readers }.
readers-submitter = die einreichende Person
readers-target = die Person, um die es geht
readers-at-step = die bei „{ $step }“ Zuständigen
form-confirm = Bestätigen
drafts = Entwürfe
draft-saved = Entwurf gespeichert
draft-not-saved = Der Entwurf ließ sich nicht speichern
draft-changed-elsewhere = Dieser Entwurf wurde anderswo geändert, daher wird Ihre Eingabe hier nicht gespeichert. Laden Sie die Seite neu, um jene Fassung zu erhalten.
draft-discard = Verwerfen
draft-named = { $name }, gespeichert am { $time }
draft-others = Sie haben dies schon einmal begonnen. Entwurf fortsetzen:
draft-continued = Dies ist Ihr Entwurf vom { $time }.
draft-answers-dropped = { $count ->
    [one] Eine Angabe ließ sich nicht übernehmen.
   *[other] { $count } Angaben ließen sich nicht übernehmen.
}
draft-person-dropped = Für dieselbe Person können Sie dies jetzt nicht beantragen. Prüfen Sie daher, für wen der Antrag ist.
draft-too-many = Sie haben { $count } Entwürfe. Verwerfen Sie einige unter „Meine Anträge“.
again-filled-in = Dies ist aus { $number } übernommen. Prüfen Sie jede Angabe.
submit-as-outsider = Externe Person
submit-outsider-address = E-Mail-Adresse der Person
submit-outsider-help = Die Person braucht kein Konto. Sie wird per E-Mail auf dem Laufenden gehalten, mit Kopie an Sie.
submit-outsider-name = Name der Person
submit-target = Für wen ist der Antrag?
submit-target-help = Suchen Sie nach Name oder E-Mail-Adresse. Sie werden als einreichende Person vermerkt.
submit-choose-someone = Wählen Sie eine Person aus der Liste oder geben Sie die vollständige E-Mail-Adresse einer Person ein, für die Sie einreichen dürfen.
form-incomplete = Das Formular ist unvollständig. Laden Sie die Seite neu.

## Pages: apps

app-pages = Seiten
app-no-requests = Sie haben noch keine Anträge.
app-nothing-waits = Nichts wartet auf Sie.
app-unavailable = Dieser Antrag steht Ihnen derzeit nicht zur Verfügung.
app-empty-page = Diese Seite ist leer.

## Pages: my requests

requests-tabs = Wessen Anträge
requests-all = Alle
requests-by-me = Von mir
requests-for-me = Für mich
requests-watched = Beobachtet
requests-none-watched = Sie beobachten keinen Antrag
requests-none-watched-advice = Wenn jemand Sie einen Antrag beobachten lässt, erscheint er hier.
requests-workflow = Art des Antrags
requests-any-workflow = Jede Art
requests-person = Person
requests-any-person = Alle Personen
requests-batch = Stapel
requests-owner = übergeben an { $name }
requests-any-batch = Alle Stapel
requests-export = Als CSV exportieren
requests-none-for-me = Für Sie wurde nichts beantragt
requests-none-for-me-advice = Wenn jemand einen Antrag für Sie einreicht, erscheint er hier.
requests-none = Noch keine Anträge
requests-none-advice = Was Sie brauchen, finden Sie im { $link }.
requests-catalog-link = Katalog
requests-with = Liegt bei: { $names }

## Pages: a request

request-by = Von { $name }
request-for-by = Für { $subject }, von { $submitter }
request-for = Für
request-submitted-by = Eingereicht von
request-submitted = Eingereicht
request-due = Fällig
request-step-done = Erledigt:
request-step-stopped = Gestoppt:
request-step-current = Jetzt:
request-step-later = Später:
request-step-possible = (falls nötig)
request-answers = Angaben
request-part-of = Dies gehört zu { $request }.
request-children = Daraus entstandene Anträge
request-children-finished = Abgeschlossen: { $finished } von { $count }
request-child-with = Bei { $people }
request-set-by = eingetragen von { $name }
request-blocked = Blockiert.
request-failed = Fehlgeschlagen.
request-waits-for-you = Dieser Antrag wartet auf Sie.
request-review = Prüfen
request-progress = Fortschritt
request-timeline = Verlauf
request-copies = Kopien des Formulars
request-reveal = Persönliche Daten einblenden
request-personal-data = Persönliche Daten
request-reveal-recorded = Ihre Einsichtnahme wird im Verlauf vermerkt.
request-event-sentence = { $event }.
request-not-delivered = Nicht zugestellt.
request-mail-refused = Eine E-Mail an { $address } wurde abgewiesen.
request-right-address = Richtige Adresse
request-right-address-help = Lassen Sie die Adresse unverändert, um es noch einmal damit zu versuchen. Die Person erhält neue Links. Andere abgewiesene E-Mails werden nicht erneut gesendet.
request-correct-address = Adresse korrigieren
request-send-again = Erneut senden
request-cancel = Antrag stornieren
request-confidential-title = Ein vertraulicher Antrag
request-confidential = Vertraulich. Die Person, um die es geht, sieht den Antrag nicht und erfährt nichts davon, sofern sie ihn nicht selbst gestellt hat.
request-in-batch = Dieser Antrag gehört zu einem Stapel. Ganzen Stapel öffnen
request-owner = Betreut von
request-remind = Erinnerung senden
request-again = Erneut beantragen
pill-confidential = Vertraulich
pill-on-hold = Zurückgestellt
handover = Übergeben
handover-all = Alle offenen Anträge übergeben
handover-to = Wer übernimmt?
handover-help = Jemand, der dasselbe hätte einreichen dürfen. Diese Person verfolgt, korrigiert und storniert an Ihrer Stelle und kann nicht genehmigen.
handover-partly = Übergeben: { $done }. Nicht übergeben: { $left }.
watchers = Beobachtet von
watcher-add = Beobachten lassen
watcher-remove = Entfernen
watcher-who = Wer soll ihn beobachten?
watcher-help = Diese Person sieht den Antrag mit seinen Kommentaren und erfährt, wie es weitergeht.
request-cancel-consequence = Der Antrag verschwindet aus den Posteingängen der Genehmigenden und lässt sich nicht wieder aufnehmen. Was bereits gewährt wurde, bleibt bestehen.
request-cancel-child = Er ist Teil eines anderen Antrags, der dann nicht abgeschlossen werden kann. Um alles zu stoppen, stornieren Sie jenen.
request-cancel-confirm = Ja, stornieren
request-retry = Schritt wiederholen
request-correct = Korrigieren und einreichen
request-submit-again = Erneut einreichen
request-add-comment = Kommentar hinzufügen
request-your-comment = Ihr Kommentar
request-comment-help = Alle, die den Antrag sehen, können den Kommentar lesen.
request-post-comment = Senden
reassign-to = Zuweisen an
reassign-to-help = Das können auch Sie selbst sein. Bei Personen ohne Konto schreiben Sie email: vor die Adresse.
reassign-also-to = Und an
reassign-keep = Die im Schritt Genannten zusätzlich beibehalten
reassign-why = Begründung
reassign-why-help = Die Begründung wird mit Ihrem Namen im Verlauf vermerkt.
reassign-release = Übernahme aufheben
reassign-confirm = Neu zuweisen
reassign-step = Neu zuweisen: { $step }

## Pages: the inbox

inbox-going-away = Bald abwesend?
inbox-empty = Nichts wartet auf Sie
inbox-empty-advice = Wenn ein Antrag Ihre Entscheidung braucht, erscheint er hier.
inbox-moved-on = Dieser Antrag ist weitergelaufen, seit der Link erstellt wurde. Er wartet jetzt wieder auf Sie.
inbox-list = Wartet auf Sie
inbox-nothing-else = Sonst wartet nichts auf Sie.
inbox-not-recorded = Ihre Entscheidung wurde nicht gespeichert. { $request }: { $cause }
inbox-approve-selected = Auswahl genehmigen
inbox-complete-selected = Auswahl als erledigt markieren
bulk-tasks-heading = Prüfen Sie, was Sie als erledigt markieren
bulk-complete = { $count ->
    [one] { $count } Aufgabe als erledigt markieren
   *[other] { $count } Aufgaben als erledigt markieren
}
hold = Zurückstellen
hold-end = Wieder aufnehmen
hold-reason = Worauf wartet die Aufgabe?
hold-help = Die antragstellende Person wird informiert. Die Frist ruht so lange.
inbox-select = Auswählen: { $request }, { $who }
inbox-due = fällig { $when }
inbox-task = Aufgabe: { $name }
inbox-full-request = Vollständiger Antrag
inbox-not-yours = Dieser Antrag wartet nicht auf Ihre Entscheidung.
inbox-changes = Bisherige Änderungen
inbox-comments = Bisherige Kommentare
inbox-when-done = Wenn die Aufgabe erledigt ist
inbox-if-you-approve = Wenn Sie genehmigen
inbox-then-finished = Der Antrag ist dann abgeschlossen.
inbox-other-steps = Es sind noch andere Schritte offen. Sobald sie erledigt sind:
inbox-claimed = Sie haben diese Aufgabe übernommen. Die anderen sehen sie daher nicht mehr im Posteingang.
inbox-release = Wieder abgeben
inbox-claim-advice = Übernehmen Sie diese Aufgabe, damit andere sehen, dass Sie sich darum kümmern.
inbox-claim = Übernehmen
inbox-more-must-approve = { $count ->
    [one] { $count } weitere Person muss ebenfalls genehmigen. Danach:
   *[other] { $count } weitere Personen müssen ebenfalls genehmigen. Danach:
}
inbox-standing-in = Sie vertreten { $name }.

## Pages: deciding

decide-comment-help = Zum Zurückgeben oder Ablehnen erforderlich. Alle, die den Antrag sehen, können den Kommentar lesen.
decide-comment = Kommentar
decide-approve = Genehmigen
decide-send-back = Zurückgeben
decide-reject = Ablehnen
decide-mark-done = Als erledigt markieren
decide-agree = Ich willige ein
decide-decline = Ich lehne ab
decide-choose = Wählen Sie „Genehmigen“, „Zurückgeben“ oder „Ablehnen“.
decide-say-what = Geben Sie an, was geändert werden soll.
decided-approved = Sie haben den Antrag genehmigt.
decided-rejected = Sie haben den Antrag abgelehnt.
decided-sent-back = Sie haben den Antrag zurückgegeben.
decided-done = Sie haben die Aufgabe als erledigt markiert.
decided-not-approved = Nicht genehmigt, weil der Antrag geändert wurde, nicht mehr offen ist oder noch etwas von Ihnen braucht:
decided-view = Ansehen
decided-approved-several = { $count ->
    [one] Sie haben { $count } Antrag genehmigt.
   *[other] Sie haben { $count } Anträge genehmigt.
}
decided-request = { $request } von { $submitter }.
decided-request-for = { $request } für { $subject }, von { $submitter }.

## Pages: approving several requests

bulk-heading = Prüfen Sie, was Sie genehmigen
bulk-no-longer-waits = Der Antrag wartet nicht mehr auf Ihre Genehmigung.
bulk-needs-answers = Sie müssen noch etwas ausfüllen. Öffnen Sie den Antrag, um ihn zu genehmigen.
bulk-has-conflict = Er steht im Konflikt mit anderem Zugriff. Öffnen Sie ihn, um zu entscheiden.
bulk-needs-opening = Dies muss einzeln gelesen werden. Öffnen Sie es, um zu antworten.
bulk-left-out = Ausgelassen
bulk-none = Hier lässt sich nichts genehmigen
bulk-cancel = Abbrechen
bulk-open = Öffnen
bulk-none-advice = Wählen Sie in Ihrem Posteingang bis zu { $count } Anträge aus.
bulk-approve = { $count ->
    [one] { $count } Antrag genehmigen
   *[other] { $count } Anträge genehmigen
}
bulk-standing-in = { $who }. Sie vertreten { $name }.
bulk-step = { $step }: { $detail }
bulk-next = So geht es weiter. { $steps }.

## Pages: being away

away-own-lead = Ihre Vertretung sieht, was auf Sie wartet, und kann an Ihrer Stelle entscheiden. Sie selbst können das weiterhin, es zählt aber nur eine der beiden Stimmen. Bei jeder Entscheidung werden beide Namen vermerkt.
away-other-lead = Die Vertretung sieht, was auf diese Person wartet, und kann an ihrer Stelle entscheiden. Ausgenommen sind Anträge, an denen Sie selbst beteiligt sind oder über die Sie entschieden haben. Bei jeder Entscheidung werden beide Namen vermerkt.
away-other-title = Während { $name } abwesend ist
away-for-you = { $delegate } vertritt Sie
away-you-for = Sie vertreten { $absent }
away-one-for-another = { $delegate } vertritt { $absent }
away-period = Vom { $first } bis zum { $last }
away-own-title = Während Ihrer Abwesenheit
away-none = Es ist keine Vertretung aktiv oder geplant.
away-in-force = Aktiv
away-planned = Geplant
away-end = Beenden
away-who = Wer übernimmt die Vertretung?
away-first-day = Erster Tag
away-last-day = Letzter Tag
away-delegate = Vertretung einrichten
away-enter-a-date = Geben Sie ein Datum ein.

## Pages: notifications

notifications-mark-read = Alle als gelesen markieren
notifications-new = Neu
notifications-none = Noch keine Benachrichtigungen
notifications-none-advice = Hier erfahren Sie, wenn ein Antrag auf Sie wartet, weiterläuft oder endet.

## Pages: my access

access-none = Sie sind in keiner Gruppe
access-joinable = Gruppen, denen Sie beitreten können
access-managed = Gruppen, die Sie verwalten
access-no-end = Unbefristet
access-renew = Verlängern
access-renewal-pending = Verlängerung beantragt
access-package = Ein Paket von Gruppen
access-with-package = Mit dem Paket { $package }
access-give-up = Abgeben
access-give-up-explained = Sie verlieren { $name } sofort, sofern Sie es nicht auch aus einem anderen Grund haben. Um es zurückzubekommen, müssen Sie es erneut beantragen.
access-give-up-confirm = Ja, abgeben
package-form-reason = Wozu wird es gebraucht?
package-form-duration = Für wie lange
package-form-start = Beginn am
package-form-start-help = Ohne Datum beginnt es mit der Genehmigung.
package-form-owners = Genehmigung der Verantwortlichen
package-form-wait = Auf den Beginn warten
notice-already-requested = { $count ->
    [one] Derselbe Antrag ist bereits offen: { $requests }.
   *[other] Derselbe Antrag ist bereits offen, als { $requests }.
}
notice-held = { $person } hat { $access } bereits.
notice-held-until = { $person } hat { $access } bereits, bis { $time }.
notice-conflict = { $person } darf { $group } nicht zusammen mit { $other } haben, nach der Regel „{ $rule }“.
notice-conflict-unnamed = { $group } steht im Konflikt mit einem anderen Zugriff von { $person }.
notice-conflict-refused = Es kann erst vergeben werden, wenn der andere Zugriff beendet ist.
notice-conflict-needs-exception = Es braucht eine befristete Ausnahme, über die die Genehmigenden der Regel entscheiden.
context-groups = Gruppen der Person: { $groups }.
context-no-groups = Die Person ist in keiner Gruppe.
context-more = { $count } weitere
context-packages = Pakete der Person: { $packages }.
context-never-asked = Es gibt keinen früheren Antrag der Person dafür.
context-asked-before = { $status ->
    [completed] Der Antrag { $number } vom { $time } wurde abgeschlossen.
    [rejected] Der Antrag { $number } vom { $time } wurde abgelehnt.
    [cancelled] Der Antrag { $number } vom { $time } wurde zurückgezogen.
   *[failed] Der Antrag { $number } vom { $time } ist fehlgeschlagen.
}
context-peers = Andere in { $department }, die { $access } haben: { $count } von { $total }.
receipt = Beleg
receipt-open = Beleg öffnen
receipt-download = Signierten Beleg herunterladen
receipt-request = Antrag
receipt-submitter = Beantragt von
receipt-target = Für
receipt-outcome = Ergebnis
receipt-answers = Was beantragt wurde
receipt-decisions = Entscheidungen
receipt-no-decisions = Niemand hat ihn genehmigt oder abgelehnt.
receipt-decision = { $step }: { $what }, { $time }.
receipt-same-answers = Die Angaben waren die obigen.
receipt-earlier-answers = Danach geändert: { $changes }.
receipt-answers-unknown = Die damalige Kopie des Formulars enthält die Angaben.
receipt-access = Zugriff
receipt-no-access = Er hat niemandes Zugriff geändert.
receipt-issued = Ausgestellt für { $reader } von { $origin }, { $time }, zu Version { $version } des Workflows. Die Datei ist signiert und lässt sich mit dem Schlüssel unter { $origin }/api/receipt-key prüfen.
access-from-directory = Aus dem Unternehmensverzeichnis
access-by-rule = Durch die Regel der Gruppe
access-added-directly = Direkt hinzugefügt
access-added-by = Hinzugefügt von { $name }
access-through-request = Über den Antrag { $request }
access-grant = { $why }, { $when }
access-grant-until = { $why }, { $when }, bis { $until }
access-renew-group = { $group } verlängern
access-none-advice = Beantragen Sie im { $link }, was Sie brauchen.
access-catalog-link = Katalog

## Pages: language and time zone

preferences-title = Sprache und Zeitzone
preferences-lead = Diese Einstellungen gelten für Ihre Seiten und E-Mails. „Automatisch“ übernimmt sie aus dem Unternehmensverzeichnis oder sonst aus Ihrem Browser.
preferences-language = Sprache
preferences-language-help = Bestimmt auch das Datums- und Zahlenformat. Die Übersetzungen sind maschinell erstellt. Der Designer und die Administrationsseiten bleiben auf Englisch.
preferences-time-zone = Zeitzone
preferences-automatic = Automatisch: { $current }
preferences-save = Speichern
preferences-language-option = { $name } · { $date } · { $number }
preferences-language-in = { $language } ({ $region })
preferences-region = { $tag ->
    [en-GB] Vereinigtes Königreich
    [en-US] Vereinigte Staaten
    [de-DE] Deutschland
    [de-AT] Österreich
    [de-CH] Schweiz
    [fr-FR] Frankreich
    [fr-BE] Belgien
    [fr-CA] Kanada
    [fr-CH] Schweiz
   *[other] { $tag }
}

## Pages: my account

account-profile = Profil
account-roles = Rollen
account-no-roles = Keine.
account-role = { $role ->
    [admin] Administration
    [author] Workflows entwerfen
    [requestor] Anträge stellen
   *[other] { $role }
}
account-attribute = { $name ->
    [title] Position
    [department] Abteilung
    [location] Standort
    [costCenter] Kostenstelle
    [startDate] Eintrittsdatum
    [phoneNumber] Telefonnummer
    [employeeId] Personalnummer
   *[other] { $name }
}
account-manager = Führungskraft
account-group-manager = Verantwortlich
account-group-member = Mitglied
account-empty-profile = Noch nichts eingetragen.
account-no-groups = In keiner Gruppe.
token-heading = API-Token
token-copy-now = Kopieren Sie dieses Token jetzt. Es wird nicht noch einmal angezeigt.
token-none = Keine vorhanden.
token-all-rights = Alle Rechte des zugehörigen Kontos
token-for-agent = Für einen Agenten
token-revoke = Widerrufen
token-revoke-consequence = Programme, die es verwenden, funktionieren ab sofort nicht mehr.
token-revoke-confirm = Ja, widerrufen
token-new = Neues Token erstellen
token-make = Token erstellen
token-name = Verwendungszweck
token-expires = Gültig für
token-year = 1 Jahr
token-agent = Für einen KI-Assistenten
token-agent-help = Das Token gilt dann nur für die Workflows dieses Agenten und kann nichts genehmigen.
token-no-agent = Nein
token-limit = Beschränken auf (ohne Auswahl hat es alle Ihre Rechte)
token-needs-scripts = Zum Erstellen eines Tokens ist JavaScript nötig. Warten Sie, bis die Seite geladen ist, und versuchen Sie es noch einmal.
token-days = { $count ->
    [one] { $count } Tag
   *[other] { $count } Tage
}
token-detail = { $scope } · Bis { $until }
permission-name = { $permission ->
    [workflow-read] Workflows ansehen
    [workflow-create] Workflows erstellen
    [workflow-update] Workflows bearbeiten
    [workflow-publish] Workflows veröffentlichen
    [workflow-start] Anträge einreichen
    [workflow-submit_on_behalf_of] Für andere einreichen
    [workflow-provision_users] Personen über Workflows anlegen
    [approval-decide] Über Anträge entscheiden
    [run-read] Alle Anträge ansehen
    [run-read_confidential] Vertrauliche Anträge ansehen
    [run-cancel] Beliebige Anträge stornieren
    [run-manage] Anträge neu zuweisen und wiederholen
    [user-read] Personen ansehen
    [user-manage] Personen verwalten
    [user-read_pii] Persönliche Daten einblenden
    [group-manage] Gruppen verwalten
    [role-manage] Rollen verwalten
    [connector-manage] Konnektoren und Webhooks verwalten
    [portal-manage] Portale verwalten
    [audit-read] Audit-Protokoll lesen
    [settings-manage] Einstellungen verwalten
   *[other] { $permission }
}

## Pages: access reviews

review-none = Noch keine Prüfungen
review-none-advice = Bei einer Prüfung entscheiden Führungskräfte oder Gruppenverantwortliche, wer den Zugriff behält. Starten Sie sie auf der Seite einer Gruppe.
review-closed = Abgeschlossen
review-cancelled = Abgebrochen
review-new = Prüfung starten
review-start = Starten
review-group = Gruppe
review-choose-a-group = Wählen Sie eine Gruppe.
review-who-decides = Wer entscheidet
review-own-manager = Die jeweilige Führungskraft
review-group-managers = Die Gruppenverantwortlichen
review-time-limit = Frist
review-if-undecided = Wenn niemand entscheidet
review-member-stays = Das Mitglied bleibt
review-member-goes = Das Mitglied wird entfernt
review-repeat = Wiederholung
review-repeat-help = 0 8 1 */3 * steht für den ersten Tag jedes Quartals. Leer bedeutet: einmalig, sofort.
review-time-zone = Zeitzone
review-time-zone-help = Zum Beispiel Europe/Oslo.
review-export = Nachweis exportieren
review-cancel = Prüfung abbrechen
review-cancel-scheduled = Es beginnt keine weitere Runde.
review-cancel-open = Bereits getroffene Entscheidungen bleiben gültig.
review-cancel-confirm = Ja, Prüfung abbrechen
review-group-deleted = Diese Gruppe wurde gelöscht.
review-keep = Beibehalten
review-remove = Entfernen
review-remove-confirm = Zugriff entfernen
review-why = Begründung
review-why-help = Wird in den Nachweis aufgenommen.
review-undecided = Offen
review-timed-out = Die Frist ist abgelaufen
review-left-since = Hat die Gruppe inzwischen verlassen
review-no-reviewer = Niemand kann gefragt werden. Benennen Sie eine weitere verantwortliche Person für die Gruppe
review-decided-by = Entschieden von { $name }
review-kept = Beibehalten
review-removed = Entfernt
review-left = Kein Mitglied mehr
review-granted-again = Erneut gewährt
review-opens = Beginnt { $when }
review-due = Fällig { $when }
review-joined = Beigetreten { $when }
review-granted-again-at = Erneut gewährt { $when }
review-repeats = Wiederholung nach Zeitplan { $cron }, { $zone }
review-progress = { $members ->
    [one] { $members } Mitglied
   *[other] { $members } Mitglieder
} · { $undecided } offen · { $removed } entfernt
review-title = Prüfung von { $group }
review-heading = Wer soll den Zugriff auf { $group } behalten?
review-lead = { $undecided ->
    [keep] Angefragt von { $name }. Das Entfernen wirkt sofort. Personen, über die niemand entscheidet, behalten ihren Zugriff.
   *[remove] Angefragt von { $name }. Das Entfernen wirkt sofort. Personen, über die niemand entscheidet, verlieren den Zugriff, den sie zu Beginn der Prüfung hatten.
}

## Pages: for people who have no account

outside-your-privacy = Datenschutz
outside-your-address = Ihre E-Mail-Adresse
outside-your-address-help = Wir senden Ihnen einen Link zum Formular, um zu bestätigen, dass die Adresse Ihnen gehört.
outside-send-link = Link anfordern
outside-download = { $file } herunterladen
outside-due = Fällig am { $at }
outside-comment-help = Wer den Antrag bearbeitet, kann den Kommentar lesen.
outside-comment-needed-help = Erforderlich, wenn Sie nicht genehmigen. Wer den Antrag bearbeitet, kann den Kommentar lesen.
outside-ask-for-changes = Änderungen anfordern
outside-agree = Ich stimme zu
outside-save = Speichern
outside-your-name = Ihr Name
outside-sent-back = Der Antrag wurde zur Änderung zurückgegeben
outside-why-rejected = Grund der Ablehnung
outside-privacy = Datenschutz und E-Mails
outside-opted-out = Sie erhalten keine E-Mails mehr von uns, und Ihre Links funktionieren nicht.
outside-opt-in = E-Mails wieder erhalten
outside-opt-out-consequence = Wenn Sie die E-Mails abbestellen, können Sie nicht mehr an Anträgen mitwirken.
outside-opt-out = E-Mails abbestellen
outside-locked = Bestätigen Sie, dass Sie es sind
outside-locked-advice = Bestätigen Sie mit einem Einmalcode, dass dieser Link Ihnen gehört. Wir senden den Code an dieselbe Adresse wie den Link.
outside-send-code = Code per E-Mail anfordern
outside-enter-code = Geben Sie Ihren Code ein
outside-code = Einmalcode
outside-code-help = Sechs Ziffern aus der E-Mail, die wir gerade gesendet haben.
outside-continue = Fortfahren
outside-send-new-code = Neuen Code anfordern
outside-expired = Dieser Link ist abgelaufen
outside-expired-advice = Links sind nur begrenzt gültig. Wir können einen neuen an dieselbe Adresse senden.
outside-renew = Neuen Link anfordern
outside-closed = Dieser Link funktioniert nicht mehr
outside-thanks = Vielen Dank
outside-approved = Sie haben den Antrag genehmigt. Sie können diese Seite schließen.
outside-done = Sie haben die Aufgabe als erledigt markiert. Sie können diese Seite schließen.
outside-rejected = Sie haben den Antrag abgelehnt. Sie können diese Seite schließen.
outside-asked-for-changes = Sie haben Änderungen angefordert. Falls Sie wieder gebraucht werden, erhalten Sie einen neuen Link.
outside-submitted = Ihr Antrag wurde gesendet. Sie können diese Seite schließen.
outside-check-mail = Sehen Sie in Ihr E-Mail-Postfach
outside-renewed = Ein neuer Link ist an dieselbe Adresse unterwegs.
outside-link-sent = Wir haben Ihnen einen Link zum Formular gesendet. Falls in den nächsten Minuten nichts ankommt, sehen Sie im Spam-Ordner nach.

## Pages: what the server refuses before any page

plain-start-again = Neu beginnen
plain-not-sent = Nicht gesendet
plain-updated = Countersign wurde aktualisiert. Laden Sie die Seite neu und senden Sie das Formular erneut.
plain-what-you-typed = Ihre Eingaben
plain-reload = Seite neu laden
plain-too-many-requests = Zu viele Anfragen. Versuchen Sie es in einer Minute noch einmal.
plain-cross-site = Diese Anfrage kam von einer anderen Website. Öffnen Sie Countersign direkt über die eigene Adresse.
plain-too-slow = Die Übertragung ist abgebrochen. Prüfen Sie Ihre Verbindung und senden Sie das Formular erneut.
plain-not-utf8 = Das Formular ist nicht in gültigem UTF-8 kodiert.
plain-not-complete = Das Formular ist unvollständig.
plain-takes-no-files = Dieses Formular nimmt keine Dateien an.
plain-file-too-large = Die Datei ist zu groß für dieses Feld.
plain-too-much-text = Ein Formular darf höchstens { $count } Byte Text enthalten.

## The end of the pages

## Pages: tables

table-count = { $count ->
    [one] { $count } Ergebnis
   *[other] { $count } Ergebnisse
}
table-count-over = Über { $count } Ergebnisse
table-first-page = Erste Seite
table-filter = Filtern
table-select-all = Alle auf dieser Seite auswählen
table-no-match = Keine Treffer
table-no-match-advice = Versuchen Sie andere Wörter oder entfernen Sie einen Filter.
table-deactivated = Deaktiviert
table-organization = Organisation
table-review-search = Nach Gruppe suchen
table-review-open = Offen
table-review-scheduled = Geplant
table-review-creator = Eingerichtet von
table-review-start = Beginn
requests-number = Nummer
requests-request = Antrag
requests-holder = Bei
requests-status = Status
requests-any-status = Jeder Status
requests-search = Anträge durchsuchen
requests-answer = { $label }: { $answer }
inbox-search = Posteingang durchsuchen
inbox-show = Anzeigen
inbox-only-approvals = Genehmigungen
inbox-only-tasks = Aufgaben
inbox-only-overdue = Überfällig
inbox-received = Eingegangen
inbox-has-now = Aktueller Zugriff
inbox-if-you-agree = Wenn Sie einwilligen
inbox-exception = Sie werden um eine Ausnahme von der Regel „{ $rule }“ gebeten. Wenn Sie genehmigen, erhält { $person } { $access } und darf { $groups } zusammen haben, für { $duration }. Der neue Zugriff endet spätestens mit der Ausnahme.
inbox-emergency-review = { $grant }. Dieser Zugriff wurde als Notfall sofort vergeben. Genehmigen Sie, wenn er berechtigt war. Wenn Sie ablehnen, endet der Zugriff sofort.
inbox-document-review = Prüfen Sie das Dokument und ein dazu angegebenes Datum. Um ein anderes anzufordern, senden Sie es zurück.

## Batches

batch-count = { $count }
batch-title = { $count ->
    [one] { $name }: { $count } Antrag
   *[other] { $name }: { $count } Anträge
}
batch-named = { $name }, { $time }
batch-back-to-one = Zurück zum einzelnen Antrag
batch-lead = Jede Person erhält einen eigenen, von Ihnen eingereichten Antrag. Sie sehen die ganze Liste, bevor etwas gesendet wird.
batch-lead-rows = Jede Zeile Ihrer Datei wird ein eigener Antrag. Sie sehen die ganze Liste, bevor etwas gesendet wird.
batch-needs-scripts = Diese Seite benötigt JavaScript.
batch-who = Für wen?
batch-rows = Die Zeilen
batch-find = Person suchen
batch-find-help = Wen Sie auswählen, wird unten ergänzt.
batch-addresses = E-Mail-Adressen
batch-addresses-help = Fügen Sie sie aus einer E-Mail oder einer Tabelle ein.
batch-group = Die Mitglieder einer Gruppe
batch-reports = Alle, die mir unterstellt sind
batch-file = Eine Datei mit je einer Zeile
batch-file-help = CSV oder xlsx, für unterschiedliche Angaben.
batch-template = Vorlage für die Datei herunterladen
batch-person-heading = E-Mail
batch-common = Für alle gleich
batch-common-help = Eine Zelle der Datei hat Vorrang vor der Angabe hier.
batch-check = Liste prüfen
batch-preview = Was eingereicht würde
batch-own-answers = Eigene Angaben
batch-row-ready = Bereit
batch-has-problems = { $count ->
    [one] Eine Zeile hat ein Problem. Korrigieren Sie sie und prüfen Sie erneut: Es werden alle eingereicht oder keine.
   *[other] { $count } Zeilen haben Probleme. Korrigieren Sie sie und prüfen Sie erneut: Es werden alle eingereicht oder keine.
}
batch-submit = { $count ->
    [one] { $count } Antrag einreichen
   *[other] { $count } Anträge einreichen
}
batch-size = Ein Stapel umfasst 1 bis { $most } Anträge, dieser hat { $count }.
batch-nobody = Die Liste ist leer: Niemand ist genannt, und in der Gruppe oder unter Ihren Mitarbeitenden wurde niemand gefunden.
batch-no-header = Die Datei hat keine Kopfzeile, die zu diesem Formular passt. Beginnen Sie mit der Vorlage.
batch-no-person-column = Die Datei braucht eine Spalte „E-Mail“ mit der Adresse jeder Person.
batch-unknown-column = Dieses Formular hat kein Feld für die Spalte „{ $heading }“. Benennen Sie sie wie in der Vorlage oder entfernen Sie sie.
batch-column-twice = Zwei Spalten heißen wie „{ $heading }“. Entfernen Sie eine.
batch-cell-without-heading = Zeile { $row } hat eine Zelle ohne Überschrift. Steht ein Komma nicht in Anführungszeichen?
batch-cell-damaged = In Zeile { $row } steht „{ $cell }“; dort hat die Tabellenkalkulation etwas verloren. Korrigieren Sie es und speichern Sie die Datei als xlsx oder als CSV in UTF-8.
batch-not-an-address = Geben Sie die E-Mail-Adresse dieser Person an.
batch-row-twice = Diese Person steht schon in einer früheren Zeile. Behalten Sie eine der beiden.
batch-progress = { $finished } von { $total } abgeschlossen
batch-requests = Die Anträge
batch-cancel = Stapel stornieren
batch-cancel-confirm = Ja, stornieren
batch-cancel-consequence = { $count ->
    [one] Der eine offene Antrag, den Sie stornieren dürfen, wird storniert und kann nicht wieder geöffnet werden.
   *[other] Die { $count } offenen Anträge, die Sie stornieren dürfen, werden storniert und können nicht wieder geöffnet werden.
}
batch-waiting = Wartet auf Sie
batch-approving-help = Wählen Sie alle aus und entfernen Sie den Haken bei Ausnahmen. Diese warten weiter; öffnen Sie einen Antrag, um ihn abzulehnen oder zurückzugeben.
batch-completing-help = Wählen Sie alle aus und entfernen Sie das Häkchen bei denen, die noch nicht erledigt sind. Diese warten weiter.
batch-open-this-one = Der Antrag ist zurückgestellt, oder es ist mehr zu lesen oder auszufüllen. Öffnen Sie ihn.
batch-choose-some = Wählen Sie 1 bis { $most } Anträge aus.
batch-decided = { $count ->
    [one] Für { $count } Antrag erfasst.
   *[other] Für { $count } Anträge erfasst.
}
batch-not-decided = { $count ->
    [one] Für { $count } Antrag wurde nichts erfasst, weil er sich inzwischen geändert hat.
   *[other] Für { $count } Anträge wurde nichts erfasst, weil sie sich inzwischen geändert haben.
}
