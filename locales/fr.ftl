### French. Machine-translated from en.ftl.

language-name = Français

## Lists

list-and = { $first } et { $last }
list-or = { $first } ou { $last }
list-comma = { $first }, { $last }
quoted = « { $text } »

## Errors

error-not-a-language-tag = Indiquez un code de langue, comme de ou fr-CA.
error-not-a-time-zone = Indiquez le nom d’un fuseau horaire, comme Europe/Paris.
error-invalid = La saisie n’est pas valide.
error-and-more = { $count ->
    [one] { $first } (et { $count } autre)
   *[other] { $first } (et { $count } autres)
}
error-at-path = { $path } : { $message }
error-too-long = { $count ->
    [one] Ne dépassez pas { $count } caractère.
   *[other] Ne dépassez pas { $count } caractères.
}
error-control-character = Supprimez le caractère de contrôle { $code }.
error-empty = Ce champ ne peut pas être vide.
error-one-line = Écrivez sur une seule ligne.
error-not-an-address = Saisissez une seule adresse e-mail, comme nom@example.com.
error-not-a-person = Désignez une personne par son adresse e-mail ou son identifiant.
error-did-you-mean = Vouliez-vous dire « { $name } » ?
error-choose-from = Choix possibles : { $names }.
error-not-signed-in = Connectez-vous ou envoyez un jeton d’API valide.
error-nul = Le texte ne peut pas contenir le caractère NUL.
error-internal = Une erreur s’est produite de notre côté. La cause figure dans le journal du serveur.
error-busy = Une autre opération doit d’abord se terminer. Réessayez dans un instant.
error-database-down = La base de données ne répond pas. Réessayez dans un instant.
error-needs-permission = Cette action nécessite la permission { $permission }.
error-publisher-lacks = Les étapes agissent avec les droits de la personne qui les publie, et il vous manque la permission { $permission }.
error-not-found = { $what ->
    [batch] Ce lot n’existe pas, ou vous n’y avez pas accès.
    [draft] Ce brouillon n’existe pas. Il a peut-être été soumis ou supprimé.
    [request] Cette demande n’existe pas, ou vous n’y avez pas accès.
    [form] Ce formulaire n’existe pas, ou vous n’y avez pas accès.
    [app] Cette application n’existe pas, ou vous n’y avez pas accès.
    [page] Cette page n’existe pas, ou vous n’y avez pas accès.
    [file] Ce fichier n’existe pas, ou vous n’y avez pas accès.
    [copy] Cette copie n’existe pas, ou vous n’y avez pas accès.
    [user] Cette personne n’existe pas, ou vous n’avez pas accès à son profil.
    [review] Cette revue n’existe pas, ou vous n’y avez pas accès.
    [delegation] Cette suppléance n’existe pas, ou vous n’y avez pas accès.
    [token] Ce jeton n’existe pas, ou vous n’y avez pas accès.
   *[other] Cet élément n’existe pas, ou vous n’y avez pas accès.
}
error-try-in-an-hour = Réessayez dans une heure.
error-store-down = Le stockage des copies et des fichiers est indisponible. La cause figure dans le journal du serveur.

## Steps

step-type = { $kind ->
    [approval] Approbation
    [task] Tâche
    [group_add] Ajout au groupe
    [group_remove] Retrait du groupe
    [package_grant] Attribuer un pack
    [package_revoke] Retirer un pack
    [emergency_access] Accès d’urgence
    [consent] Consentement
    [document_submission] Document
    [notification] Notification
    [condition] Condition
    [switch] Aiguillage
    [fork] Branches parallèles
    [join] Jonction
    [wait] Attente
    [transform] Script
    [user_create] Création d’une personne
    [profile_update] Mise à jour du profil
    [user_offboard] Traiter un départ
    [callback] Service externe
    [subworkflow] Demandes distinctes
    [connector] Connecteur
   *[end] Fin
}
stage-approved-by = Approuvée par { $people }
stage-rejected-by = Refusée par { $people }
stage-done-by = Effectuée par { $people }
stage-failed = N’a pas pu être effectuée
stage-expired = Le délai a expiré
stage-added = { $person } a rejoint le groupe { $group }
stage-added-until = { $person } a rejoint le groupe { $group } jusqu’au { $time }
stage-removed = { $person } ne fait plus partie du groupe { $group }
stage-was-absent = { $person } ne faisait pas partie du groupe { $group }
stage-kept = { $person } reste dans { $group } en vertu de sa règle
stage-profile-updated = Profil mis à jour pour { $person }
stage-will-offboard = Le compte et tous les accès de { $person } prendront fin
stage-offboarded = Compte et accès de { $person } supprimés
stage-mailed = Un e-mail pour { $people }
stage-account-created = Compte créé pour { $person }
stage-account-found = Compte trouvé pour { $person }
stage-held-back = { $result } (non envoyé)
stage-failed-outside = { $result }, mais l’opération a échoué dans le système externe
stage-until = Jusqu’au { $time }
stage-for = Pendant { $duration }
stage-running = En cours
stage-waiting-outside = Attend un service externe
stage-blocked = Bloquée
stage-sent-back = Renvoyée
stage-waiting-for-correction = Attend une correction par { $person }
stage-claimed-by = Prise en charge par { $person }
stage-waiting-for = Attend { $people }
stage-waiting-for-more = { $given ->
    [one] Attend { $people } ({ $given } approbation sur { $required })
   *[other] Attend { $people } ({ $given } approbations sur { $required })
}
stage-depends-on-answers = Dépend des réponses
stage-some-of = { $count } parmi : { $people }
stage-will-add = { $person } rejoindra le groupe { $group }
stage-will-renew = Renouvelle { $group } pour { $person } de { $duration } à partir de son terme actuel, { $time }
stage-will-give = Attribue à { $person } le pack { $package }, avec { $groups }
stage-will-give-for = Attribue à { $person } le pack { $package }, avec { $groups }, pour { $duration }
stage-will-end-package = Retire le pack { $package } à { $person }
stage-given = { $person } a reçu le pack { $package }
stage-given-until = { $person } a reçu le pack { $package }, jusqu’au { $time }
stage-package-ended = { $person } n’a plus le pack { $package }
stage-document = { $person } le remet ; examen : { $people }
stage-emergency = { $grant }, immédiatement. Examen ultérieur : { $people }
stage-waiting-for-exception = En attente d’une dérogation : { $people }
stage-will-add-for = { $person } rejoindra le groupe { $group } pour { $duration }
stage-will-remove = { $person } ne fera plus partie du groupe { $group }
stage-will-mail = Un e-mail informera { $people }
stage-will-call-out = Un service externe décidera
stage-will-start-children = { $several ->
    [yes] Une demande distincte pour chaque élément
   *[no] Une demande distincte
}
stage-waiting-for-children = En attente des demandes qui en découlent
stage-child-rejected = Une demande qui en découle a été rejetée
stage-will-update-profile = Le profil sera mis à jour pour { $person }
stage-will-create-account = La personne recevra un compte

## Amounts

duration = { $unit ->
    [day] { $count ->
        [one] { $count } jour
       *[other] { $count } jours
    }
    [hour] { $count ->
        [one] { $count } heure
       *[other] { $count } heures
    }
    [minute] { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
   *[second] { $count ->
        [one] { $count } seconde
       *[other] { $count } secondes
    }
}
size-megabytes = { $size } Mo
size-kilobytes = { $size } Ko
size-bytes = { $size ->
    [one] { $size } octet
   *[other] { $size } octets
}

## Answers

answer-flag = { $ticked ->
    [yes] Oui
   *[no] Non
}
answer-file = { $name } ({ $size })
answer-any-file = Tout type de fichier, { $size } maximum.
answer-file-kinds = { $endings }, { $size } maximum.
answer-wrong-file-kind = Choisissez un fichier dont le nom se termine par { $endings }.
answer-file-too-large = Choisissez un fichier de { $size } maximum.
answer-not-a-date = Saisissez une date valide au format année-mois-jour, comme 2030-03-31.
answer-not-a-file = Envoyez d’abord le fichier à /api/files, puis indiquez son identifiant.
answer-not-a-group = Choisissez un groupe dans la liste ou indiquez sa clé.
answer-not-text = Du texte est attendu.
answer-not-a-number = Saisissez un nombre, comme 1200 ou { $example }, sans séparateur de milliers.
answer-not-an-amount = Saisissez le montant en { $currency } sous forme de simple nombre, par exemple { $example }.
answer-number-too-large = Ce nombre est trop grand.
answer-ambiguous-number = Voulez-vous dire { $large } ou { $small } ? Saisissez le nombre voulu.
answer-not-a-flag = La valeur attendue est true ou false.
answer-not-an-option = « { $answer } » ne fait pas partie des choix possibles.
answer-submitter-is-reserved = « { $name } » est réservé : il s’agit toujours de la personne connectée.
answer-unknown-field = Ce formulaire n’a pas de champ « { $name } ».
answer-not-at-this-stage = Ce champ n’est pas modifiable à cette étape.
answer-must-be-ticked = Cette case doit être cochée.
answer-choose-one = Choisissez une option (obligatoire).
answer-choose-some = Choisissez au moins une option (obligatoire).
answer-attach-a-file = Joignez un fichier (obligatoire).
answer-required = Ce champ est obligatoire.
answer-wrong-format = Ce n’est pas le format attendu.
answer-too-many-decimals = { $count ->
    [0] Saisissez un montant entier.
   *[other] Utilisez au plus { $count } décimales.
}
answer-money = { $amount } { $currency }
answer-not-a-moment = Saisissez une date et une heure, par exemple 2030-03-31T14:05:00+01:00.
answer-not-rows = Donnez une liste de lignes, chacune avec une réponse par colonne.
answer-too-few-rows = { $count ->
    [one] Remplissez au moins une ligne.
   *[other] Remplissez au moins { $count } lignes.
}
answer-too-many-rows = { $count ->
    [one] N’utilisez qu’une ligne.
   *[other] Utilisez au plus { $count } lignes.
}
answer-too-many = Indiquez-en au plus { $count }.
answer-masked-row = On ne sait pas de quelle ligne précédente il s’agit. Saisissez à nouveau ses données personnelles.
answer-cannot-be-calculated = Ceci ne peut pas être calculé à partir de ces réponses.
answer-calculated = Calculé
answer-too-low = La valeur doit être au moins { $limit }.
answer-too-high = La valeur doit être au plus { $limit }.
answer-too-early = La date ne peut pas précéder le { $limit }.
answer-too-late = La date ne peut pas dépasser le { $limit }.
answer-rows = { $count ->
    [one] { $count } ligne
   *[other] { $count } lignes
}
answer-table-change = « { $field } » ({ $changes })
answer-cell-change = à la ligne { $row } { $change }
answer-row-added = ligne { $row } ajoutée
answer-row-removed = ancienne ligne { $row } supprimée
answer-more-changes = et { $count } de plus
answer-options-unavailable = Les choix ne peuvent pas être chargés pour le moment. Réessayez dans un instant.
answer-change = « { $field } » (avant : { $from }, après : { $to })
answer-none = aucune réponse
answer-set-at-step = { $person }, à l’étape « { $step } »
answer-set-on-form = { $person }, dans le formulaire de demande
answer-no-such-file = Ce fichier n’existe pas. Envoyez-le à nouveau.
answer-deactivated = Le compte « { $name } » est désactivé.
answer-not-the-target = Cette personne n’a pas été admise comme bénéficiaire.
answer-only-if-it-applies = À remplir seulement si nécessaire.

## Mail

mail-subject = { $what } : { $request }
mail-request-for = { $name } pour { $person }
mail-request-from = { $name } par { $person }
mail-requested-for-you = Demande faite pour vous
mail-approval-needed = Approbation requise
mail-task-for-you = Tâche à effectuer
mail-reminder = Rappel
mail-changed-after-approval = Demande modifiée après votre approbation
mail-now-at = Passage à l’étape « { $step } »
mail-new-comment = Nouveau commentaire
mail-changes-needed = Modifications requises
mail-blocked = Demande bloquée
mail-failed = Demande en échec
mail-completed = Demande terminée
mail-rejected = Demande refusée
mail-cancelled = Demande annulée
mail-not-delivered = E-mail non distribué
mail-received = Demande reçue
mail-waiting-for-decision = En attente de décision
mail-new-link = Votre nouveau lien
mail-access-ends-soon = Votre accès expire bientôt : { $group }
mail-access-has-ended = Votre accès a expiré : { $group }
mail-depends-on-document = Il dépend de votre document de « { $document } », valable seulement jusque-là.
mail-consent-needed = Votre consentement est requis
mail-exception-needed = Dérogation requise
mail-emergency-review = Accès d’urgence à examiner
mail-emergency = Accès d’urgence : { $person } est dans { $group }
mail-emergency-explained = { $person } a pris un accès d’urgence à { $group }, jusqu’au { $time }. Personne ne l’a encore approuvé ; son examen a été demandé.
mail-open-request = Ouvrir la demande
mail-open-approval = Examiner la demande
mail-open-task = Ouvrir la tâche
mail-open-inbox = Ouvrir la boîte de réception
mail-open-attention = Ouvrir « Needs attention »
mail-open-renewal = Refaire la demande
mail-open-access = Voir vos accès
mail-open-review = Ouvrir la revue
mail-requested = { $submitter } a fait la demande « { $name } ».
mail-requested-on-behalf = { $submitter } a fait la demande « { $name } » pour { $target }.
mail-waits-for-decision = La demande attend une décision : { $step }.
mail-waits-for-work = Une tâche reste à effectuer : { $step }.
mail-due = Échéance : { $time }.
mail-changed-since-decided = Modifications depuis la dernière décision à cette étape : { $changes }.
mail-changed-by = { $by } a modifié { $changes }.
mail-not-asked-again = Vous aviez déjà approuvé la demande, et ce workflow ne redemande pas votre approbation.
mail-commented = { $by } a commenté la demande.
mail-comment = Commentaire : { $comment }
mail-sent-back = { $by } a renvoyé la demande. Corrigez-la et soumettez-la à nouveau.
mail-blocked-at = La demande est bloquée à l’étape « { $step } ».
mail-blocked-advice = Elle reprendra d’elle-même une fois le problème résolu. Une personne qui gère les demandes peut aussi la réattribuer.
mail-it-failed = La demande a échoué.
mail-failed-retry = Une personne qui gère les demandes peut relancer l’étape.
mail-failed-for-good = La demande ne peut pas être relancée : il faut en soumettre une nouvelle.
mail-told-as-owner = Vous recevez ce message car vous êtes responsable de ce workflow.
mail-it-was-completed = La demande est terminée.
mail-it-was-rejected = La demande a été refusée.
mail-it-was-cancelled = La demande a été annulée.
mail-it-was-not-carried-out = La demande n’a pas pu être exécutée.
mail-bounced = Un e-mail pour { $person } n’a pas pu être distribué. Vérifiez l’adresse et corrigez-la.
mail-your-access-ends = Votre accès au groupe { $group } expire le { $time }.
mail-your-access-ended = Votre accès au groupe { $group } a expiré le { $time }.
mail-outside-submitted = La demande a été soumise. Nous vous informerons de son avancement.
mail-outside-moved-on = La demande est passée à l’étape suivante : { $step }.
mail-outside-reason = Motif : { $reason }
mail-outside-waiting-at = La demande est en attente à l’étape « { $step } ».
mail-outside-not-asked-again = La demande a été modifiée après votre approbation. Ce workflow ne vous redemande pas de l’approuver.
mail-outside-sent-back = Votre demande vous a été renvoyée. Corrigez-la et soumettez-la à nouveau.
mail-outside-new-link = Voici un nouveau lien pour suivre la demande.
mail-outside-asked-to-decide = Merci d’approuver ou de refuser cette demande.
mail-outside-asked-to-decide-step = Merci d’approuver ou de refuser cette demande : { $step }.
mail-outside-asked-to-work = Merci d’effectuer une tâche pour cette demande.
mail-outside-asked-to-work-step = Merci d’effectuer une tâche pour cette demande : { $step }.
mail-outside-changed = La demande a été modifiée depuis son approbation.
mail-link = { $label } : { $url }
mail-privacy = Lire l’avis de confidentialité ou ne plus recevoir ces e-mails
mail-not-confirmed = Accès non confirmé
mail-access-not-set-up = La demande « { $name } » a été approuvée, mais l’accès n’a pas pu être mis en place dans le système externe, et il n’y aura plus de tentative.
mail-ask-an-administrator = Un administrateur l’a peut-être mis en place manuellement. Si l’accès ne fonctionne pas, contactez un administrateur.
mail-many-blocked = { $count ->
    [one] { $count } demande bloquée
   *[other] { $count } demandes bloquées
}
mail-many-blocked-explained = Ces demandes sont bloquées, et vous êtes responsable de leurs workflows. La page « Needs attention » en indique la cause. Chacune reprendra d’elle-même une fois le problème résolu.
mail-many-failed = { $count ->
    [one] { $count } demande en échec
   *[other] { $count } demandes en échec
}
mail-many-failed-explained = Ces demandes ont échoué, et vous êtes responsable de leurs workflows.
mail-many-asked = { $count ->
    [one] { $count } demande vous attend désormais
   *[other] { $count } demandes vous attendent désormais
}
mail-many-asked-explained = Les personnes habilitées à traiter ces demandes ont changé, et votre décision est désormais attendue.
mail-batch-asked = { $count ->
    [one] { $count } demande d’un lot vous attend
   *[other] { $count } demandes d’un lot vous attendent
}
mail-batch-asked-explained = Elles ont été soumises ensemble et forment une seule entrée de votre boîte de réception. Vous pouvez toutes les traiter en une fois, ou en écarter certaines.
mail-batch-news = { $count ->
    [one] { $count } nouvelle sur un lot de demandes
   *[other] { $count } nouvelles sur un lot de demandes
}
mail-batch-news-explained = Plusieurs demandes soumises ensemble ont avancé. Votre liste indique où en est chacune.
mail-batch-subject = { $name } : { $subject }
mail-open-requests = Ouvrir mes demandes
mail-handed-over = Transmise à vous
mail-handed-over-explained = Elle vous a été transmise. C’est vous qui la suivez désormais, la corrigez si elle est renvoyée et pouvez l’annuler.
mail-now-watching = Vous suivez désormais
mail-now-watching-explained = Vous suivez désormais cette demande et saurez ce qu’il en advient.
mail-on-hold = En attente
mail-held-by = { $by } a mis « { $step } » en attente.
mail-stuck = À l’arrêt
mail-moved = Transférée
mail-moved-explained = Vous étiez sollicité à « { $step } » en tant que responsable. Le responsable a changé : la demande ne vous attend plus.
mail-many-moved = Transférées : { $count } demandes ne vous attendent plus
mail-many-moved-explained = Vous étiez sollicité en tant que responsable de personnes qui dépendent désormais de quelqu’un d’autre.
mail-stuck-explained = Elle ne peut pas aller plus loin à « { $step } ». Sa page en donne la raison. Les responsables de ce workflow ont été prévenus.
mail-many-stuck = À l’arrêt : { $count } de vos demandes
mail-many-stuck-explained = Elles ne peuvent pas avancer, et la page de chacune dit pourquoi. Les responsables de leurs workflows ont été prévenus.
mail-confidential-stuck = Seule une personne autorisée à voir les demandes confidentielles peut l’ouvrir et la débloquer. Donnez-lui son numéro.
mail-other-workflows = Autres workflows
mail-count-of-workflow = { $count ->
    [one] { $name } : { $count } demande
   *[other] { $name } : { $count } demandes
}
mail-digest = { $count ->
    [one] { $count } demande vous attend toujours
   *[other] { $count } demandes vous attendent toujours
}
mail-digest-listed = { $count ->
    [one] Voici celles qui attendent depuis le plus longtemps. Votre boîte de réception en contient { $count } autre.
   *[other] Voici celles qui attendent depuis le plus longtemps. Votre boîte de réception en contient { $count } autres.
}
mail-digest-since = En attente depuis le { $time }
mail-digest-since-and-due = En attente depuis le { $time }, échéance le { $due }
mail-numbered = { $request } ({ $number })
mail-digest-all = Voici ce qui vous attend dans votre boîte de réception.
mail-open-correction = Corriger la demande
mail-open-status = Suivre la demande
mail-open-form = Remplir le formulaire
mail-open-sign-in = Se connecter
mail-confirm-address = Confirmez votre adresse : { $name }
mail-open-to-confirm = Ouvrez le lien pour confirmer votre adresse et remplir le formulaire.
mail-you-have-an-account = Vous avez un compte : connectez-vous pour faire cette demande.
mail-sign-in-to-request = Connectez-vous pour faire la demande : { $name }
mail-your-code = Votre code à usage unique
mail-code = { $minutes ->
    [one] Votre code est { $code }. Il est valable une seule fois, pendant { $minutes } minute.
   *[other] Votre code est { $code }. Il est valable une seule fois, pendant { $minutes } minutes.
}
mail-delegation = { $delegate } supplée { $away } du { $first } au { $last }
mail-delegation-by = { $by } a organisé cette suppléance. Pendant cette période, { $delegate } peut traiter ce qui attend { $away }.
mail-delegation-ended = { $delegate } ne supplée plus { $away }
mail-delegation-ended-by = { $by } a mis fin à la suppléance du { $first } au { $last }. Les décisions prises dans ce cadre restent valables.
mail-not-added = Ajout au groupe { $group } impossible pour { $person }
mail-not-added-explained = La modification prévue par la demande « { $name } » a échoué dans un système externe : l’accès n’y fonctionne donc pas encore.
mail-not-removed = Retrait du groupe { $group } impossible pour { $person }
mail-not-removed-explained = La modification prévue par la demande « { $name } » a échoué dans un système externe : l’accès y fonctionne donc peut-être encore.
mail-menders-told = Les personnes qui peuvent y remédier ont été prévenues.
mail-review = Revue des accès : { $group }
mail-review-asked = Merci d’indiquer qui doit conserver son accès au groupe { $group }.
mail-review-undecided-lose = Les personnes pour qui aucune décision n’est prise d’ici le { $time } le perdront.
mail-review-undecided-keep = Les personnes pour qui aucune décision n’est prise d’ici le { $time } le conserveront.

## Names

name-outsider = { $name } ({ $address }, externe)
name-outside-address = { $address } (externe)
name-delegate = { $delegate } pour { $away }
name-removed = (supprimé)
name-new-person = Une nouvelle personne
name-other-access = un autre accès
name-members = les membres du groupe { $group }
name-managers = les gestionnaires du groupe { $group }
name-role = les personnes ayant le rôle { $role }
name-outside-service = le service externe

## The timeline

event-with-cause = { $event }. { $cause }
event-at-step = { $step } : { $what }
event-standing-in = { $actor }, qui supplée { $subject },
event-triggered = { $trigger ->
    [person_created] Lancée à la création d’une personne, via un déclencheur configuré par { $owner }
    [person_changed] Lancée à la modification d’une personne, via un déclencheur configuré par { $owner }
    [person_deactivated] Lancée à la désactivation d’une personne, via un déclencheur configuré par { $owner }
    [person_date] Lancée par une date du profil de la personne, via un déclencheur configuré par { $owner }
    [group_created] Lancée à la création d’un groupe, via un déclencheur configuré par { $owner }
    [membership_added] Lancée à l’ajout d’une personne à un groupe, via un déclencheur configuré par { $owner }
    [membership_removed] Lancée au retrait d’une personne d’un groupe, via un déclencheur configuré par { $owner }
   *[schedule] Lancée selon une planification configurée par { $owner }
}
event-submitted = { $actor } a soumis la demande
event-submitted-on-behalf = { $actor } (à l’origine de la demande) l’a soumise pour { $subject } (bénéficiaire)
event-target-set = La demande de { $actor } concerne désormais { $subject }
event-asked = à traiter par { $people }
event-asked-several = { $count ->
    [one] à traiter par { $people } ; { $count } approbation requise
   *[other] à traiter par { $people } ; { $count } approbations requises
}
event-fallback-used = transmise aux approbateurs de secours
event-people-left-out = certaines personnes désignées n’ont pas pu être incluses
event-approved = { $actor } a approuvé
event-rejected = { $actor } a refusé
event-sent-back = { $actor } a renvoyé la demande pour modification
event-task-done = { $actor } a marqué la tâche comme effectuée
event-claimed = { $actor } a pris en charge la tâche
event-released = { $actor } a libéré la tâche
event-taken-back = { $actor } a libéré la tâche prise en charge par { $subject }
event-assigned = { $actor } a désigné { $people }
event-reassigned = { $actor } a réattribué l’étape et désigné { $people }
event-reminded = rappel envoyé
event-nudged = { $actor } a envoyé un rappel
event-held = { $actor } a mis la tâche en attente
event-hold-ended = { $actor } a repris la tâche
event-handed-over = { $actor } a transmis la demande à { $subject }
event-watcher-added = { $actor } a ajouté { $subject } aux personnes qui suivent la demande
event-watcher-removed = { $subject } ne suit plus la demande
event-confidential-read = { $actor } l’a ouverte avec le droit de voir les demandes confidentielles
event-escalated = en retard, escalade déclenchée
event-overdue = en retard, et toujours ouverte
event-manager-gone = l’ancien responsable n’est plus sollicité
event-manager-changed = le responsable a changé ; transférée à { $people }
event-expired = le délai a expiré
event-called-out = transmise à un service externe
event-children-requested = { $count ->
    [one] une demande distincte est créée
   *[other] { $count } demandes distinctes sont créées
}
event-children-finished = { $done ->
    [yes] toutes ses demandes sont terminées
   *[no] l’une de ses demandes a été rejetée
}
event-called-back = { $outcome ->
    [approved] le service externe a approuvé
    [rejected] le service externe a refusé
   *[error] le service externe n’a pas pu décider
}
event-came-through = { $kind ->
    [app] Demande reçue via l’application { $name }
    [agent] Demande reçue via l’agent { $name }
   *[form] Demande reçue via le formulaire { $name }
}
event-commented = { $actor } a ajouté un commentaire
event-answers-changed = { $actor } a modifié { $changes }
event-approvals-reset = l’approbation portait sur d’autres réponses et ne compte plus
event-resubmitted = { $actor } a soumis à nouveau la demande
event-member-added = { $subject } a rejoint le groupe { $group }
event-member-added-until = { $subject } a rejoint le groupe { $group } jusqu’au { $time }
event-grant-added = { $subject } faisait déjà partie du groupe { $group }, et y a désormais aussi accès par cette demande
event-grant-added-until = { $subject } faisait déjà partie du groupe { $group }, et y a désormais aussi accès par cette demande jusqu’au { $time }
event-grant-expired = L’accès au groupe { $group } accordé par cette demande a expiré pour { $subject }
event-grant-removed = { $subject } a perdu l’un de ses accès au groupe { $group }, mais en reste membre
event-member-absent = { $subject } ne faisait pas partie du groupe { $group }
event-member-kept = { $subject } reste dans { $group }, car sa règle s’applique
event-member-removed = { $subject } ne fait plus partie du groupe { $group }
event-notified = Notification envoyée pour informer { $people }
event-account-created = { $subject } a reçu un compte
event-account-reused = { $subject } avait déjà un compte
event-account-denied = { $outcome ->
    [denied_missing_permission] Aucun compte n’a été créé ni modifié : il manque une permission
    [denied_invalid_config] Aucun compte n’a été créé ni modifié : les informations ne sont pas valides
    [denied_if_exists_fail] Aucun compte n’a été créé ni modifié : la personne en a déjà un
   *[other] Aucun compte n’a été créé ni modifié : le profil n’a pas pu être enregistré
}
event-profile-updated = Le profil a été mis à jour pour { $subject }
event-offboarded = Le départ de { $subject } a été traité
event-revealed = { $actor } a lu les réponses protégées
event-mail-failed = Un e-mail pour { $subject } n’a pas pu être distribué
event-mail-withheld = Un e-mail n’a pas été envoyé, car le système externe n’a jamais reçu la modification
event-added-outside = { $succeeded ->
    [yes] { $subject } fait désormais partie du groupe { $group } dans le système externe
   *[no] L’ajout au groupe { $group } a échoué pour { $subject } dans le système externe
}
event-removed-outside = { $succeeded ->
    [yes] { $subject } ne fait désormais plus partie du groupe { $group } dans le système externe
   *[no] Le retrait du groupe { $group } a échoué pour { $subject } dans le système externe
}
event-mail-sent = Un e-mail pour { $subject } a été envoyé
event-link-renewed = { $actor } a demandé un nouveau lien
event-code-sent = Un code à usage unique pour { $subject } a été envoyé
event-code-entered = { $actor } a saisi son code à usage unique
event-address-corrected = { $actor } a indiqué la bonne adresse : { $subject }
event-earlier-address = Ancienne adresse : { $address }.
event-consented = { $actor } a accepté l’avis de confidentialité
event-opted-out = { $actor } a demandé à ne plus recevoir d’e-mails
event-opted-in = { $actor } a demandé à recevoir à nouveau les e-mails
event-erased = Une adresse externe a été effacée
event-file-downloaded = { $actor } a téléchargé un fichier
event-condition = { $result ->
    [yes] oui
   *[no] non
}
event-wait-began = en attente jusqu’au { $time }
event-wait-ended = l’attente est terminée
event-connector-called = le système externe a répondu
event-script-ran = L’étape « { $step } » a été exécutée
event-step-failed = L’étape « { $step } » a échoué
event-blocked = Bloquée à l’étape « { $step } »
event-retried = { $actor } a relancé l’étape
event-resumed = Le problème a été résolu et la demande a repris
event-completed = La demande est terminée
event-run-rejected = La demande a été refusée
event-cancelled = { $actor } a annulé la demande
event-failed = La demande a échoué
event-note-redacted = Une adresse effacée a été retirée d’un commentaire
event-package-granted = { $subject } a reçu le pack { $package }
event-package-granted-until = { $subject } a reçu le pack { $package }, jusqu’au { $time }
event-package-ended = Le pack { $package } a pris fin pour { $subject }
event-package-absent = { $subject } n’avait pas le pack { $package }
event-exception-granted = { $actor } a accordé à { $subject } une dérogation à « { $rule } », jusqu’au { $time }
event-consent-given = { $actor } a accepté ce texte
event-emergency-access = { $actor } a pris un accès d’urgence à { $group }

## Why a request is blocked or has failed

cause-not-a-duration = « { $text } » n’est pas une durée.
cause-not-a-time = « { $text } » n’est pas une date valide.
cause-empty = « { $template } » est vide.
cause-no-webhook = Le webhook « { $name } » n’existe pas.
cause-no-connector = Le connecteur « { $name } » n’existe pas.
cause-no-person = La personne « { $name } » n’existe pas.
cause-no-group = Le groupe « { $name } » n’existe pas.
cause-no-package = Il n’y a pas de pack « { $name } ».
cause-too-few-approvers = { $group } n’est accordé qu’avec assez d’approbateurs différents. Il en faut { $required }, et cette demande en a eu { $count }.
cause-needs-other-approver = Cet accès exige des approbateurs différents, et trop peu de ceux qui pourraient approuver ici n’ont pas déjà approuvé une étape précédente.
cause-nobody-concerned = Cette étape a besoin de la personne concernée par la demande, avec un compte.
cause-emergency-in-person = On ne peut prendre un accès d’urgence que pour soi-même.
cause-document-expired = Le document de « { $document } » a expiré.
cause-no-role = Le rôle « { $name } » n’existe pas.
cause-no-account = { $person } n’a pas de compte.
cause-no-manager = { $person } n’a pas de responsable.
cause-has-target = Cette demande concerne déjà une autre personne, et cela ne peut pas changer.
cause-unfit-manager = { $name } ne peut pas être responsable : ce n’est pas une personne active et unique de son organisation.
cause-target-has-decided = { $address } a statué sur cette demande ; elle ne peut donc pas être pour cette personne.
cause-not-a-person = « { $name } » n’est ni l’adresse e-mail ni l’identifiant d’une personne.
cause-ambiguous-person = « { $name } » est ambigu : plusieurs personnes ont cette adresse.
cause-not-an-address = « { $address } » n’est pas une adresse e-mail unique et valide.
cause-gave-no-address = { $template } n’a pas fourni d’adresse e-mail.
cause-shared-address = Plusieurs personnes ont l’adresse { $address }.
cause-may-not-decide = { $person } n’a pas le droit de se prononcer sur les demandes.
cause-cannot-be-mailed = { $person } ne peut pas recevoir d’e-mails.
cause-deactivated = { $person } a un compte désactivé.
cause-own-request = { $person } ne peut pas approuver sa propre demande, ni une demande faite en son nom.
cause-nobody-among = Personne n’est habilité parmi { $people }.
cause-domain-denied = Les adresses du domaine { $domain } ne sont pas autorisées.
cause-domain-disposable = Les adresses du domaine { $domain } sont jetables et ne sont donc pas autorisées.
cause-opted-out = { $address } a demandé à ne plus recevoir d’e-mails.
cause-script-withheld = Le script a échoué. Son message est masqué, car il traite des données personnelles.
cause-too-many-steps = { $count ->
    [one] L’exécution a dépassé { $count } étape.
   *[other] L’exécution a dépassé { $count } étapes.
}
cause-workflow-disabled = Le workflow est désactivé. La demande reprendra quand il sera réactivé.
cause-target-deactivated = { $person } a un compte désactivé et ne peut pas recevoir d’accès.
cause-group-deleted = Le groupe visé par cette demande a été supprimé.
cause-too-many-children = Une demande peut en créer au plus { $count } autres, sur { $depth } niveaux au plus.
cause-child-not-started = La demande { $place } sur { $count } n’a pas pu être créée : { $cause }
cause-child-unfinished = { $request } a été annulée ou n’a pas pu être exécutée.
cause-child-rejected = { $request }, une partie de cette demande, a été refusée. Sa page indique par qui et pourquoi.
answer-refused-by-child = Ceci est repris dans « { $label } » de « { $request } » : { $problem }
refusal-nothing-to-correct = Ses réponses proviennent d’une autre demande : il n’y a donc rien à corriger ici. Approuvez-la ou refusez-la.
cause-child-unfit = Son workflow n’existe plus, ou ne peut plus être lancé depuis cette demande.
refusal-child-not-allowed = Cette demande lance « { $name } », ce qui n’est pas autorisé ici.
cause-submitter-lacks = La personne qui a soumis la demande n’a pas la permission { $permission }.
cause-publisher-lacks = La personne qui a publié ce workflow n’a pas la permission { $permission }.
cause-connector-forbidden = La personne qui a publié ce workflow n’a pas le droit d’utiliser le connecteur « { $name } ».
cause-group-forbidden = La personne qui a publié ce workflow n’a pas le droit de gérer le groupe { $group }.
cause-no-reason = Le service externe n’a donné aucun motif.
cause-expired = L’étape « { $step } » a expiré.
cause-service-too-late = Le service externe n’a pas répondu à temps.
cause-nobody-in-time = Personne n’a agi à temps.
cause-sent-back-to-deactivated = La demande a été renvoyée, mais { $person } a un compte désactivé.
cause-sent-back-to-unreachable = La demande a été renvoyée, mais { $person } ne peut pas recevoir d’e-mails.
cause-nobody-left = Aucune des personnes sollicitées ne peut plus agir.
cause-too-few-left = { $missing ->
    [one] Cette étape nécessite encore { $missing } approbation, mais ne peut en obtenir que { $left }.
   *[other] Cette étape nécessite encore { $missing } approbations, mais ne peut en obtenir que { $left }.
}
cause-too-few = { $required ->
    [one] Cette étape nécessite { $required } approbation, mais ne peut en obtenir que { $count }.
   *[other] Cette étape nécessite { $required } approbations, mais ne peut en obtenir que { $count }.
}
cause-not-everyone-can = Certaines personnes qui doivent approuver ne le peuvent pas.
cause-nobody-can-approve = Personne ne peut approuver cette étape.
cause-nobody-can-do = Personne ne peut effectuer cette étape.
cause-nobody-to-notify = Il n’y a personne à informer.
cause-too-many-to-address = Trop de demandes ont été envoyées à l’adresse { $address } au cours de la dernière heure.
cause-too-many-addresses = La personne qui a soumis la demande a écrit à trop d’adresses externes au cours de la dernière heure.
cause-other-organization = Cette personne ne fait pas partie de l’organisation de cette demande.
cause-domain-spelling = Écrivez le domaine { $domain } en lettres ordinaires.

## Why an action is refused

refusal-invalid = Certaines réponses sont à corriger.
refusal-own-request = Personne ne peut se prononcer sur sa propre demande, ni sur une demande faite en son nom.
refusal-manager-changed = Le responsable a changé : cette décision ne vous revient plus.
refusal-already-decided = Vous avez déjà pris une décision sur cette demande.
refusal-closed = Cette étape est close : une autre personne a décidé, le délai a expiré, ou la demande a été modifiée, renvoyée ou annulée.
refusal-claimed = { $person } a pris en charge cette tâche.
refusal-not-sent-back = Cette demande n’a pas été renvoyée.
refusal-not-stuck = Cette demande n’a aucune étape bloquée ou en échec.
refusal-finished = Cette demande est déjà close.
refusal-needs-review = Un accès d’urgence doit être examiné ; ceci ne peut donc pas être annulé. On peut renoncer à l’accès dans « Mes accès ».
refusal-only-in-person = Seules les personnes sollicitées peuvent le faire, et cela ne se transmet pas.
refusal-approve-or-reject = Ceci ne peut être qu’approuvé ou rejeté.
refusal-exception-changed = La règle ou les accès de cette personne ont changé depuis la demande. Rechargez la page dans un instant.
refusal-document-expired = Ce document a expiré.
refusal-cannot-give-up = Vous avez { $group } par un pack, une règle ou l’annuaire de l’entreprise ; on ne peut donc pas y renoncer séparément.
refusal-conflict-needs-exception = Un approbateur de la règle doit d’abord accorder une dérogation, sur la page de la règle sous « Conflits ».
refusal-receipt-unfinished = L’attestation est disponible une fois la demande terminée.
refusal-approval-not-claimable = Cette demande attend une approbation, qui ne peut pas être prise en charge comme une tâche.
refusal-not-waiting-for-people = Cette demande n’attend l’action de personne.
refusal-target-deactivated = Cette demande ne peut pas être approuvée tant que le compte de la personne concernée est désactivé.
refusal-nothing-bounced = Aucun e-mail de cette demande n’a été rejeté à cette adresse.
refusal-empty-comment = Écrivez d’abord un commentaire.
refusal-too-many-comments = { $count ->
    [one] Une demande ne peut pas avoir plus de { $count } commentaire.
   *[other] Une demande ne peut pas avoir plus de { $count } commentaires.
}
refusal-task-only-done = Une tâche peut seulement être marquée comme effectuée, avec « approve ».
refusal-nobody-to-send-back = Cette demande a été lancée par un événement : il n’y a personne à qui la renvoyer.
refusal-reject-needs-comment = Indiquez pourquoi vous refusez la demande.
refusal-reassign-needs-comment = Indiquez le motif de la réattribution.
refusal-name-more-people = { $count ->
    [one] Désignez plus de personnes : { $count } doit encore agir, et personne ne compte deux fois.
   *[other] Désignez plus de personnes : { $count } doivent encore agir, et personne ne compte deux fois.
}
refusal-counts-twice = { $person } a déjà décidé et ne peut pas compter deux fois.
refusal-asked-already = { $address } a déjà décidé ou doit déjà le faire, et ne peut pas compter deux fois.
refusal-has-account = { $address } appartient à une personne qui a un compte.
refusal-address-confirmed = La personne qui a soumis la demande a confirmé cette adresse : vous pouvez réessayer l’envoi, mais pas la modifier.
refusal-address-has-a-part = Cette adresse intervient déjà dans cette demande.
refusal-address-not-yours = Ce n’est pas vous qui avez saisi cette adresse. Une personne qui gère les demandes peut la modifier.
refusal-domain-fixed = Des décisions ont été prises au vu de ce domaine. Une personne qui gère les demandes peut le modifier.
refusal-not-for-others = Soumettre une demande pour une autre personne nécessite la permission { $permission }.
refusal-only-for-oneself = Cette demande ne peut être faite que pour soi-même.
refusal-out-of-scope = Vous ne pouvez pas soumettre de demande pour cette personne.
refusal-only-with-account = Cette demande ne peut être faite que pour des personnes qui ont un compte.
refusal-workflow-disabled = Ce workflow est désactivé : aucune décision n’est possible sur ses demandes pour le moment.
refusal-answers-changed = Les réponses ont changé depuis que vous avez ouvert la demande. Rien n’a été enregistré. Vérifiez-les, puis réessayez.
refusal-these-answers-changed = Les réponses ont changé depuis que vous avez ouvert la demande : { $changes }. Rien n’a été enregistré. Vérifiez-les, puis réessayez.
refusal-answer-changed = Modification : { $change }.
refusal-needs-account = Cette étape est réservée aux personnes qui peuvent se connecter.
refusal-is-a-task = Il s’agit d’une tâche. Ouvrez-la pour la marquer comme effectuée.
refusal-not-assigned = Cette étape ne vous est pas attribuée.
refusal-no-mail-waits = Aucun e-mail pour cette adresse n’attend un nouvel envoi.
refusal-only-submitter = Seule la personne responsable d’une demande peut la soumettre à nouveau.
refusal-only-owner = Seule la personne responsable de cette demande peut le faire.
refusal-target-may-not-cancel = Cette demande ne peut pas être annulée par la personne qu’elle concerne.
refusal-nobody-to-remind = Cette demande n’attend personne à qui envoyer un rappel.
refusal-reminded-today = Un rappel a été envoyé il y a moins d’un jour.
refusal-about-them = Cette demande concerne { $person }. Choisissez une autre personne.
refusal-approves-it = { $person } approuve cette demande et ne peut donc pas en être responsable. Choisissez une autre personne.
refusal-could-not-submit = { $person } n’aurait pas pu soumettre cette demande. Choisissez une personne qui en a le droit.
refusal-too-many-watchers = { $count } personnes au plus peuvent suivre une demande.
refusal-hold-needs-reason = Indiquez pourquoi la tâche est mise en attente.
refusal-on-hold = Cette tâche est déjà en attente.
refusal-approval-not-held = Seule une tâche peut être mise en attente. Renvoyez plutôt la demande.
refusal-not-the-same-task = Ce n’est pas la même tâche que la première. Terminez-la séparément.
refusal-too-many-chosen = { $count ->
    [one] Choisissez { $count } demande au maximum.
   *[other] Choisissez { $count } demandes au maximum.
}
refusal-delegation-period = { $count ->
    [one] Le dernier jour ne doit ni précéder le premier, ni le suivre de plus de { $count } jour.
   *[other] Le dernier jour ne doit ni précéder le premier, ni le suivre de plus de { $count } jours.
}
refusal-unfit-delegate = Choisissez une autre personne, dont le compte est actif et qui peut se prononcer sur les demandes.
refusal-day-is-over = Cette date est passée.
refusal-delegations-overlap = Une suppléance couvre déjà certains de ces jours. Mettez-y fin d’abord.
refusal-name-without-address = Indiquez son adresse e-mail en plus de son nom.
refusal-choose-the-account = Cette adresse appartient à une personne qui a un compte. Choisissez plutôt cette personne.
refusal-shared-address = Plusieurs personnes ont cette adresse. Utilisez l’identifiant de la personne.
refusal-no-such-person = Cette personne n’existe pas, ou son compte est désactivé.
refusal-only-for-members = Cette demande ne peut être faite que pour les membres du groupe { $group }.
refusal-file-too-late = Un fichier n’a pas été joint à temps. Envoyez-le à nouveau.
refusal-file-too-large = Un fichier ne peut pas dépasser { $size }.
refusal-too-many-files = { $count ->
    [one] Vous avez envoyé aujourd’hui { $count } fichier qui n’est joint à aucune demande. Réessayez demain.
   *[other] Vous avez envoyé aujourd’hui { $count } fichiers qui ne sont joints à aucune demande. Réessayez demain.
}
refusal-empty-file = Le fichier est vide.
refusal-wrong-content = Le nom du fichier se termine par .{ $ending }, mais son contenu n’est pas de ce type.
refusal-sign-in-age = Cette action nécessite une connexion datant de moins de { $age }.
refusal-sign-in-level = Cette action nécessite une connexion de niveau { $level }.
refusal-sign-in-level-and-age = Cette action nécessite une connexion de niveau { $level } datant de moins de { $age }.
refusal-token-does-not-count = Un jeton d’API ne suffit pas.
refusal-choose-a-person = Choisissez une personne ou saisissez son adresse e-mail complète.
refusal-nobody-has-address = Personne n’a cette adresse.
refusal-presets-outdated = Ce formulaire ne correspond plus à son workflow. Son propriétaire doit en corriger les valeurs prédéfinies.
refusal-review-over = Cette revue est clôturée.
refusal-own-access = Personne ne peut faire la revue de ses propres accès.
refusal-review-decided = La décision a déjà été prise, ou la revue est clôturée.
refusal-no-longer-member = { $person } n’est plus membre du groupe { $group } : il n’y a aucun accès à conserver.
refusal-workflow-closed = Ce workflow n’accepte pas de nouvelles demandes.
refusal-creates-an-account = Cette demande crée un compte, ce que vous n’avez pas le droit de faire. Confiez-la à une personne autorisée, par exemple aux RH.

## Outsiders

outside-privacy-notice = Nous conservons votre adresse e-mail, votre nom et ce que vous saisissez ou décidez ici, afin de traiter cette demande et de pouvoir établir ensuite qui a décidé quoi. Les personnes qui traitent la demande peuvent voir ces données. Pour faire effacer votre adresse, contactez la personne qui vous a écrit.
outside-wrong-code = Ce code n’est pas celui du dernier e-mail.
outside-code-expired = Le code a expiré, ou il y a eu trop de tentatives. Demandez-en un nouveau.
outside-consent-needed = Cochez cette case pour continuer.
outside-wrong-link = Ce lien ne permet pas cette action.
outside-claimed = Une autre personne a pris en charge cette tâche : vous n’avez rien à faire pour le moment.
outside-has-account = Vous avez désormais un compte. Connectez-vous pour faire cette demande.
outside-not-expired = Ce lien n’a pas expiré.
outside-you-sent = Vous recevez ce message car vous avez envoyé la demande « { $name } » à { $organization }.
outside-sent-by-outsider = { $submitter } a envoyé la demande « { $name } » à { $organization }.
outside-made-by-person = { $submitter } ({ $address }), chez { $organization }, a fait la demande « { $name } ».
outside-made-by-system = Un processus automatique chez { $organization } a fait la demande « { $name } ».
outside-because-asked = Vous recevez ce message car cette demande attend votre réponse.
outside-because-for-you = Vous recevez ce message car cette demande a été faite pour vous.
outside-because-told = Vous recevez ce message car vous faites partie des personnes à informer.
outside-caution = Vous n’avez pas besoin de compte, et aucun mot de passe ne vous sera jamais demandé. Si vous n’attendiez pas ce message, ignorez-le.
outside-address-entered = Quelqu’un a saisi cette adresse dans le formulaire « { $name } » proposé par { $organization }. Si ce n’était pas vous, ignorez ce message.
outside-link-opened = Quelqu’un a ouvert un lien envoyé à cette adresse par { $organization }. Ne communiquez ce code à personne.
outside-unknown-link = Ce lien est inconnu. Vérifiez qu’il est complet : certaines messageries coupent les liens longs en deux.
outside-too-many-mails = Trop d’e-mails ont été demandés pour cette adresse.
outside-too-many-from-network = Trop de liens ont été demandés depuis votre réseau.
outside-too-many-for-form = Trop de personnes ont demandé ce formulaire.
outside-link-has-expired = Ce lien a expiré.
outside-code-first = Saisissez d’abord un code à usage unique.
outside-closed-sent = Ce lien a déjà été utilisé : votre demande a été envoyée.
outside-closed-replaced = Ce lien a déjà été utilisé ou a été remplacé. Utilisez le dernier que vous avez reçu.
outside-closed-opted-out = Vous avez demandé à ne plus recevoir d’e-mails : ce lien ne fonctionne donc pas. Le dernier lien de l’e-mail permet de revenir sur ce choix.
outside-closed-domain = Les adresses de votre domaine ne peuvent plus participer.
outside-closed-deactivated = Cette adresse appartient à un compte désactivé.
outside-closed-with-account = Vous avez déjà participé à cette demande avec votre compte.
outside-closed-corrected = Ce lien a déjà été utilisé, ou la demande a été annulée.
outside-closed-readdressed = Cette demande ne concerne plus cette adresse.
outside-closed-answered = Ce lien a déjà été utilisé : votre réponse est enregistrée et ne peut pas être modifiée.
outside-closed-reassigned = Cette étape a été confiée à une autre personne : vous n’avez plus rien à faire.
outside-closed-cancelled = La demande a été annulée : vous n’avez plus rien à faire.
outside-closed-withdrawn = La demande n’attend plus votre réponse. Vous recevrez un nouveau lien si vous devez à nouveau intervenir.
outside-closed-sent-back = La demande a été renvoyée pour modification. Vous recevrez un nouveau lien si vous devez à nouveau intervenir.
outside-closed-too-late = Le délai de réponse a expiré.
outside-closed-by-other = Une autre personne a répondu : vous n’avez plus rien à faire.

## Copies of a form

copy-at-step = { $what ->
    [approved] { $step } : approuvée
    [rejected] { $step } : refusée
    [sent_back] { $step } : renvoyée
    [done] { $step } : effectuée
    [expired] { $step } : expirée
    [blocked] { $step } : bloquée
   *[error] { $step } : erreur
}
copy-of-request = { $what ->
    [submitted_again] Soumise à nouveau
    [completed] Terminée
    [rejected] Refusée
    [cancelled] Annulée
    [failed] En échec
   *[submitted] Soumise
}
copy-submitted = Soumise par { $submitter }
copy-submitted-for = Soumise par { $submitter } pour { $target }
copy-history = Qui a fait quoi
copy-when = Date
copy-what = Événement
copy-origin = Demande { $number } ({ $id }), sur la version { $version } de son workflow.

## Why a sign-in is refused

refusal-account-elsewhere = Votre compte ne fait pas partie de l’organisation de ce fournisseur d’identité.
refusal-account-deactivated = Votre compte est désactivé. Un administrateur peut l’activer.
refusal-no-address-claim = Le fournisseur d’identité n’a transmis aucune adresse e-mail utilisable. Un administrateur doit le configurer pour qu’il transmette l’attribut « email ».
refusal-organization-missing = Ce fournisseur d’identité est lié à l’organisation « { $name } », qu’un administrateur doit encore créer.
refusal-address-elsewhere = L’adresse { $address } est utilisée en dehors de l’organisation de ce fournisseur d’identité.
refusal-address-unverified = Le fournisseur d’identité n’a pas vérifié l’adresse { $address } : elle ne peut donc pas être associée au compte qui l’utilise. Un administrateur peut configurer le fournisseur pour qu’il transmette « email_verified », ou définir OIDC_TRUST_EMAIL=true si ses adresses sont fiables.
refusal-address-taken = L’adresse { $address } appartient déjà à un autre compte chez ce fournisseur d’identité. Un administrateur peut modifier l’adresse de ce compte.

## Apps

portal-inbox = À traiter
portal-requests = Vos demandes

## The catalog

catalog-title = Catalogue
catalog-search = Rechercher dans le catalogue
catalog-topics = Thèmes
catalog-all-topics = Tous les thèmes
catalog-no-topic = Autres
catalog-everything = Ce que vous pouvez demander
catalog-portals = Portails et formulaires
catalog-recent = Utilisés récemment
catalog-for-others-only = Pour autrui uniquement
catalog-show-all = Tout afficher ({ $count })
catalog-next-page = Page suivante
catalog-found = { $count ->
    [one] { $count } résultat
   *[other] { $count } résultats
}
catalog-found-near = { $count ->
    [one] Aucun résultat exact, mais { $count } résultat proche
   *[other] Aucun résultat exact, mais { $count } résultats proches
}
catalog-no-match = Aucun résultat
catalog-no-match-advice = Essayez avec moins de mots, ou d’autres mots.
catalog-other-topics-advice = Rien dans ce thème. Choisissez « Tous les thèmes » pour voir les autres résultats.
catalog-empty = Rien à demander pour le moment
catalog-empty-advice = Ce que les auteurs publient pour vous apparaîtra ici.
catalog-waiting = À traiter
catalog-waiting-tasks = { $count ->
    [one] { $count } demande à traiter
   *[other] { $count } demandes à traiter
}
catalog-waiting-sent-back = { $count ->
    [one] { $count } demande vous a été renvoyée
   *[other] { $count } demandes vous ont été renvoyées
}
catalog-waiting-reviews = { $count ->
    [one] { $count } accès à passer en revue
   *[other] { $count } accès à passer en revue
}
catalog-waiting-or-more = ou plus
catalog-setup = Configurer Countersign
catalog-setup-done = Fait
catalog-setup-to-do = À faire
catalog-setup-people = Ajouter vos collaborateurs
catalog-setup-people-advice = Importez un fichier indiquant leurs responsables, ou connectez SCIM.
catalog-setup-group = Ajouter un groupe
catalog-setup-group-advice = Un groupe représente l’accès qu’un workflow accorde.
catalog-setup-workflow = Publier un workflow
catalog-setup-workflow-advice = Partez d’un exemple, puis simulez-le.
catalog-setup-request = Envoyer une première demande
catalog-setup-request-advice = Le workflow apparaît ci-dessous une fois publié. Pour que les RH puissent faire des demandes pour autrui, attribuez-leur un rôle avec « Submit for others », dans Settings.
catalog-no-longer-submitter = Vous ne pouvez plus soumettre ce type de demande. Vous pouvez encore annuler celle-ci.

## Branding

## Pages

## Pages: the frame

nav-skip = Aller au contenu
nav-menu = Menu
nav-main = Navigation principale
nav-catalog = Catalogue
nav-requests = Mes demandes
nav-inbox = Boîte de réception
nav-access = Mes accès
nav-notifications = Notifications
nav-attention = À traiter
nav-reviews = Revues
nav-packages = Packs d’accès
nav-conflicts = Conflits
nav-access-history = Historique des accès
nav-workflows = Workflows
nav-schedules = Planifications
nav-runs = Exécutions
nav-portals = Portails
nav-people = Personnes
nav-groups = Groupes
nav-audit = Audit
nav-settings = Administration
nav-account = Mon compte
nav-sign-out = Se déconnecter
nav-section-build = Conception
nav-section-directory = Annuaire
nav-section-oversight = Supervision
nav-section-settings = Réglages
find-button = Trouver
find-shortcut = Ctrl K
find-label = Numéro, nom, article ou page
find-request = Demande pour { $name }
find-page = Page
find-catalog-item = Catalogue

## Pages: what all of them share

page-loading = Chargement…
page-next = Page suivante
page-problem = Il y a un problème
page-session-ended = Votre session a pris fin
page-sign-in-again = Se reconnecter
page-forbidden = Vous n’avez pas accès à cette page
page-not-found = Introuvable
page-cannot-be-shown = Affichage impossible
page-go-to-catalog = Aller au catalogue
page-saved = Enregistré.
page-close-dialog = Fermer
page-updated = Countersign a été mis à jour. Copiez ce que vous avez saisi, puis rechargez cette page.
page-unreachable = Le serveur est injoignable. Vérifiez votre connexion, puis réessayez.
page-no-such-page = Cette page n’existe pas.
page-offline = Pas de connexion
page-try-again = Réessayer

## Pages: relative times

time-ago = { $unit ->
    [year] { $count ->
        [one] il y a { $count } an
       *[other] il y a { $count } ans
    }
    [month] il y a { $count } mois
    [day] { $count ->
        [one] il y a { $count } jour
       *[other] il y a { $count } jours
    }
    [hour] { $count ->
        [one] il y a { $count } heure
       *[other] il y a { $count } heures
    }
    [minute] { $count ->
        [one] il y a { $count } minute
       *[other] il y a { $count } minutes
    }
   *[none] à l’instant
}
time-ahead = { $unit ->
    [year] { $count ->
        [one] dans { $count } an
       *[other] dans { $count } ans
    }
    [month] dans { $count } mois
    [day] { $count ->
        [one] dans { $count } jour
       *[other] dans { $count } jours
    }
    [hour] { $count ->
        [one] dans { $count } heure
       *[other] dans { $count } heures
    }
    [minute] { $count ->
        [one] dans { $count } minute
       *[other] dans { $count } minutes
    }
   *[none] dans moins d’une minute
}
time-waiting = { $unit ->
    [year] { $count ->
        [one] depuis { $count } an
       *[other] depuis { $count } ans
    }
    [month] depuis { $count } mois
    [day] { $count ->
        [one] depuis { $count } jour
       *[other] depuis { $count } jours
    }
    [hour] { $count ->
        [one] depuis { $count } heure
       *[other] depuis { $count } heures
    }
    [minute] { $count ->
        [one] depuis { $count } minute
       *[other] depuis { $count } minutes
    }
   *[none] depuis moins d’une minute
}

## Pages: states

pill-ends = Expire { $when }
pill-sent-back = Renvoyée
pill-waiting = En attente
pill-running = En cours
pill-blocked = Bloquée
pill-completed = Terminée
pill-rejected = Refusée
pill-failed = En échec
pill-cancelled = Annulée
pill-pending-outside = Externe : en attente
pill-done-outside = Externe : effectué
pill-failed-outside = Externe : échec

## Pages: forms

picker-people = Personnes
picker-nobody = Aucune personne trouvée.
picker-matches = Résultats
picker-nothing = Aucun résultat.
picker-more = Il peut y en avoir d’autres. Saisissez du texte pour affiner.
picker-without-scripts = { $has_ids ->
    [yes] La recherche nécessite JavaScript : saisissez l’identifiant.
   *[no] La recherche nécessite JavaScript : saisissez la clé.
}
picker-prompt = Rechercher par nom
form-choose = Choisir…
form-group-key = La clé du groupe.
form-their-address = Son adresse e-mail.
form-optional = (facultatif)
form-update = Actualiser le formulaire
form-time-zone = Fuseau horaire : { $zone }.
form-name-or-address = Saisissez le début de son nom ou son adresse e-mail.
form-no-choice = Aucun
form-one-of-several = { $label }, numéro { $number }
form-row = Ligne { $number }
form-in-row = { $label }, ligne { $number }
form-row-up = Monter la ligne { $number }
form-row-down = Descendre la ligne { $number }
form-row-remove = Supprimer la ligne { $number }
form-add-row = Ajouter une ligne
form-paste-advice = Vous pouvez coller des lignes d’un tableur dans n’importe quelle cellule.
form-pasted = { $count ->
    [one] { $count } ligne a été collée.
   *[other] { $count } lignes ont été collées.
}
form-paste-too-long = Rien n’a été collé : le tableau peut en contenir { $count } au total.
form-step-of = Étape { $number } sur { $count }
form-back = Retour
form-next = Suivant
form-change = Modifier
form-summary = Vérifiez vos réponses
form-button-about = { $label } { $about }
form-unreadable = Le formulaire n’a pas pu être lu ({ $cause }). Rechargez la page.
form-choose-a-match = Choisissez l’un des résultats de la recherche.
form-reloaded = Countersign a été mis à jour, et le formulaire n’a donc pas été envoyé. La page a été rechargée : vérifiez votre saisie, puis envoyez-la à nouveau.
form-reload-needed = Countersign a été mis à jour : rechargez cette page. Votre saisie est conservée, sauf les secrets.
form-reload = Recharger
form-problem-at = { $label } – { $message }
form-session-ended = Votre session a pris fin.
form-sign-in-again = { $cause } { $link }, puis revenez ici et envoyez à nouveau le formulaire.
form-sign-in-link = Reconnectez-vous dans un nouvel onglet

## Pages: files

file-wait = Un fichier est encore en cours d’envoi. Patientez, puis envoyez à nouveau le formulaire.
file-not-attached = Le fichier { $name } n’a pas été joint. { $cause }
file-uploading = Envoi du fichier { $name }…
file-attached = Pièce jointe : { $name }
file-from-before = le fichier précédent
file-chosen = le fichier que vous avez choisi
file-connection-lost = Vérifiez votre connexion, puis choisissez-le à nouveau.
file-cancel = Annuler
file-remove = Retirer
file-leave-out = Ne pas le joindre
file-keep = La conserver

## Pages: signing in

sign-in-with = Se connecter avec { $name }
sign-in = Se connecter
sign-in-signed-out = Votre session est fermée.
sign-in-lead = Demandez ce dont vous avez besoin et traitez les demandes des autres.
sign-in-failed = La connexion a échoué
sign-in-refused = Le fournisseur d’identité a refusé la connexion : { $reason }
sign-in-unknown-provider = Ce fournisseur d’identité n’existe pas. Recommencez depuis la page d’accueil.
sign-in-expired = Cette tentative de connexion a expiré, a déjà été utilisée ou a commencé dans un autre navigateur.
sign-in-still-signed-in = Votre session est toujours ouverte
sign-in-no-id-token = Le fournisseur d’identité n’a transmis aucun jeton d’identité.
sign-in-provider-failed = { $verb ->
    [find] Countersign n’a pas trouvé le fournisseur d’identité. La cause figure dans le journal du serveur.
    [trust] Countersign n’a pas pu valider la réponse du fournisseur d’identité. La cause figure dans le journal du serveur.
   *[ask] Countersign n’a pas pu interroger le fournisseur d’identité. La cause figure dans le journal du serveur.
}

## Pages: the request form

submit-no-approval = La demande est exécutée immédiatement, sans approbation.
submit-choose-to-see = Choisissez une personne pour voir qui devra intervenir.
submit-request = Soumettre la demande
submit-next = Prochaines étapes
submit-next-part = Prochaines étapes, partie { $number }
submit-for = Soumettre pour { $whom }
submit-as = Demande pour
submit-as-myself = Moi
submit-as-other = Autre personne
submit-as-several = Plusieurs personnes
submit-choose-several = Choisir les personnes
submit-from-file = En soumettre plusieurs depuis un fichier
submit-confidential = Cette demande est confidentielle. Si elle concerne une autre personne, celle-ci ne la verra pas et n’en saura rien.
readers-only = Lisible uniquement par { $readers }.
readers-submitter = la personne qui soumet la demande
readers-target = la personne concernée
readers-at-step = les personnes sollicitées à « { $step } »
form-confirm = Confirmer
drafts = Brouillons
draft-saved = Brouillon enregistré
draft-not-saved = Le brouillon n’a pas pu être enregistré
draft-changed-elsewhere = Ce brouillon a été modifié ailleurs : ce que vous saisissez ici n’est pas enregistré. Rechargez la page pour obtenir cette version.
draft-discard = Supprimer
draft-named = { $name }, enregistré le { $time }
draft-others = Vous avez déjà commencé cette demande. Reprendre un brouillon :
draft-continued = Voici votre brouillon du { $time }.
draft-answers-dropped = { $count ->
    [one] Une réponse n’a pas pu être reprise.
   *[other] { $count } réponses n’ont pas pu être reprises.
}
draft-person-dropped = Vous ne pouvez pas faire cette demande pour la même personne : vérifiez pour qui elle est.
draft-too-many = Vous avez { $count } brouillons. Supprimez-en dans « Mes demandes ».
again-filled-in = Ce formulaire est repris de { $number }. Vérifiez chaque réponse.
submit-as-outsider = Personne externe
submit-outsider-address = Son adresse e-mail
submit-outsider-help = Cette personne n’a pas besoin de compte. Elle reçoit le suivi par e-mail, avec vous en copie.
submit-outsider-name = Son nom
submit-target = Pour qui ?
submit-target-help = Recherchez par nom ou adresse e-mail. La demande sera enregistrée comme soumise par vous.
submit-choose-someone = Choisissez une personne dans la liste, ou saisissez l’adresse e-mail complète d’une personne pour qui vous pouvez soumettre une demande.
form-incomplete = Le formulaire est incomplet. Rechargez la page.

## Pages: apps

app-pages = Pages
app-no-requests = Vous n’avez pas encore de demande.
app-nothing-waits = Vous n’avez rien à traiter.
app-unavailable = Cette demande ne vous est pas accessible pour le moment.
app-empty-page = Cette page est vide.

## Pages: my requests

requests-tabs = Demandes à afficher
requests-all = Toutes
requests-by-me = Par moi
requests-for-me = Pour moi
requests-watched = Suivies
requests-none-watched = Vous ne suivez aucune demande
requests-none-watched-advice = Quand une personne vous ajoute au suivi d’une demande, celle-ci apparaît ici.
requests-workflow = Type de demande
requests-any-workflow = Tout type
requests-person = Personne
requests-any-person = Toute personne
requests-batch = Lot
requests-owner = confiée à { $name }
requests-any-batch = Tous les lots
requests-export = Exporter en CSV
requests-none-for-me = Aucune demande n’a été faite pour vous
requests-none-for-me-advice = Quand une personne soumet une demande pour vous, celle-ci apparaît ici.
requests-none = Aucune demande pour le moment
requests-none-advice = Trouvez ce dont vous avez besoin dans le { $link }.
requests-catalog-link = catalogue
requests-with = À traiter par { $names }

## Pages: a request

request-by = Par { $name }
request-for-by = Pour { $subject }, par { $submitter }
request-for = Pour
request-submitted-by = Soumise par
request-submitted = Soumise
request-due = Échéance
request-step-done = Terminée :
request-step-stopped = Arrêtée :
request-step-current = En cours :
request-step-later = À venir :
request-step-possible = (si nécessaire)
request-answers = Réponses
request-part-of = Ceci fait partie de { $request }.
request-children = Demandes qu’elle a lancées
request-children-finished = Terminées : { $finished } sur { $count }
request-child-with = Chez { $people }
request-set-by = renseigné par { $name }
request-blocked = Demande bloquée.
request-failed = Demande en échec.
request-waits-for-you = Cette demande vous attend.
request-review = Examiner
request-progress = Avancement
request-timeline = Historique
request-copies = Copies du formulaire
request-reveal = Afficher les données personnelles
request-personal-data = Données personnelles
request-reveal-recorded = Votre consultation est enregistrée dans l’historique.
request-event-sentence = { $event }.
request-not-delivered = E-mail non distribué.
request-mail-refused = L’e-mail envoyé à l’adresse { $address } a été rejeté.
request-right-address = Adresse correcte
request-right-address-help = Laissez-la telle quelle pour réessayer avec la même adresse. La personne recevra de nouveaux liens ; les autres e-mails rejetés ne seront pas réexpédiés.
request-correct-address = Corriger l’adresse
request-send-again = Envoyer à nouveau
request-cancel = Annuler la demande
request-confidential-title = Une demande confidentielle
request-confidential = Confidentielle. La personne concernée ne la voit pas et n’en sait rien, sauf si elle l’a faite elle-même.
request-in-batch = Cette demande fait partie d’un lot. Ouvrir tout le lot
request-owner = Responsable
request-remind = Envoyer un rappel
request-again = Refaire la demande
pill-confidential = Confidentielle
pill-on-hold = Suspendue
handover = Transmettre
handover-all = Transmettre toutes les demandes en cours
handover-to = Qui prend le relais ?
handover-help = Une personne qui aurait pu soumettre la même demande. Elle suit, corrige et annule à votre place, et ne peut pas approuver.
handover-partly = Transmises : { $done }. Non transmises : { $left }.
watchers = Suivie par
watcher-add = Ajouter au suivi
watcher-remove = Retirer
watcher-who = Qui doit la suivre ?
watcher-help = Cette personne voit la demande et ses commentaires, et sait ce qu’il en advient.
request-cancel-consequence = Elle disparaîtra de la boîte de réception des approbateurs et ne pourra pas être rouverte. Ce qui a déjà été accordé est conservé.
request-cancel-child = Elle fait partie d’une autre demande, qui ne pourra alors pas aboutir. Pour tout arrêter, annulez celle-là.
request-cancel-confirm = Oui, l’annuler
request-retry = Relancer cette étape
request-correct = Corriger et soumettre à nouveau
request-submit-again = Soumettre à nouveau
request-add-comment = Ajouter un commentaire
request-your-comment = Votre commentaire
request-comment-help = Toute personne ayant accès à la demande peut le lire.
request-post-comment = Publier
reassign-to = Attribuer à
reassign-to-help = Vous pouvez vous désigner. Pour une personne sans compte, écrivez email: devant son adresse.
reassign-also-to = Et à
reassign-keep = Conserver aussi les personnes désignées par l’étape
reassign-why = Motif
reassign-why-help = Ce motif est enregistré dans l’historique, avec votre nom.
reassign-release = Libérer la tâche
reassign-confirm = Réattribuer
reassign-step = Réattribuer : { $step }

## Pages: the inbox

inbox-going-away = Vous vous absentez ?
inbox-empty = Vous n’avez rien à traiter
inbox-empty-advice = Quand une demande attend votre décision, elle apparaît ici.
inbox-moved-on = Cette demande a évolué depuis la création de ce lien. Elle vous attend à nouveau.
inbox-list = À traiter
inbox-nothing-else = Vous n’avez rien d’autre à traiter.
inbox-not-recorded = Votre décision n’a pas été enregistrée. { $request } : { $cause }
inbox-approve-selected = Approuver la sélection
inbox-complete-selected = Marquer la sélection comme terminée
bulk-tasks-heading = Vérifiez ce que vous marquez comme terminé
bulk-complete = { $count ->
    [one] Marquer { $count } tâche comme terminée
   *[other] Marquer { $count } tâches comme terminées
}
hold = Mettre en attente
hold-end = Reprendre
hold-reason = Qu’attend cette tâche ?
hold-help = La personne qui a fait la demande est prévenue. Le délai est suspendu entre-temps.
inbox-select = Sélectionner { $request }, { $who }
inbox-due = échéance { $when }
inbox-task = Tâche : { $name }
inbox-full-request = Demande complète
inbox-not-yours = Cette demande n’attend pas votre décision.
inbox-changes = Modifications apportées
inbox-comments = Commentaires précédents
inbox-when-done = Une fois la tâche effectuée
inbox-if-you-approve = Si vous approuvez
inbox-then-finished = La demande sera terminée.
inbox-other-steps = D’autres étapes sont aussi en cours. Une fois celles-ci terminées :
inbox-claimed = Vous avez pris en charge cette tâche : elle n’apparaît plus dans la boîte de réception des autres.
inbox-release = Libérer
inbox-claim-advice = Prenez en charge cette tâche pour indiquer aux autres que vous vous en occupez.
inbox-claim = Prendre en charge
inbox-more-must-approve = { $count ->
    [one] { $count } autre personne doit aussi approuver. Ensuite :
   *[other] { $count } autres personnes doivent aussi approuver. Ensuite :
}
inbox-standing-in = Vous suppléez { $name }.

## Pages: deciding

decide-comment-help = Obligatoire pour renvoyer ou refuser. Toute personne ayant accès à la demande peut le lire.
decide-comment = Commentaire
decide-approve = Approuver
decide-send-back = Renvoyer
decide-reject = Refuser
decide-mark-done = Marquer comme effectuée
decide-agree = J’accepte
decide-decline = Je refuse
decide-choose = Choisissez Approuver, Renvoyer ou Refuser.
decide-say-what = Indiquez ce qu’il faut modifier.
decided-approved = Vous avez approuvé la demande.
decided-rejected = Vous avez refusé la demande.
decided-sent-back = Vous avez renvoyé la demande.
decided-done = Vous avez marqué la tâche comme effectuée.
decided-not-approved = Demandes non approuvées, car modifiées, closes ou à compléter de votre part :
decided-view = Voir la demande
decided-approved-several = { $count ->
    [one] Vous avez approuvé { $count } demande.
   *[other] Vous avez approuvé { $count } demandes.
}
decided-request = { $request } par { $submitter }.
decided-request-for = { $request } pour { $subject }, par { $submitter }.

## Pages: approving several requests

bulk-heading = Vérifiez ce que vous approuvez
bulk-no-longer-waits = Cette demande n’attend plus votre approbation.
bulk-needs-answers = Vous avez des champs à remplir. Ouvrez la demande pour l’approuver.
bulk-has-conflict = Elle est incompatible avec un autre accès. Ouvrez-la pour décider.
bulk-needs-opening = Ceci doit être lu séparément. Ouvrez-le pour répondre.
bulk-left-out = Demandes écartées
bulk-none = Rien ne peut être approuvé ici
bulk-cancel = Annuler
bulk-open = Ouvrir
bulk-none-advice = { $count ->
    [one] Cochez jusqu’à { $count } demande dans votre boîte de réception.
   *[other] Cochez jusqu’à { $count } demandes dans votre boîte de réception.
}
bulk-approve = { $count ->
    [one] Approuver { $count } demande
   *[other] Approuver { $count } demandes
}
bulk-standing-in = { $who }. Vous suppléez { $name }.
bulk-step = { $step } : { $detail }
bulk-next = Prochaines étapes. { $steps }.

## Pages: being away

away-own-lead = Votre suppléant voit ce qui vous attend et peut décider à votre place. Vous pouvez toujours décider aussi, mais une seule des deux décisions compte. Chaque décision est enregistrée avec les deux noms.
away-other-lead = Le suppléant voit ce qui attend cette personne et peut décider à sa place, sauf pour les demandes qui vous concernent ou sur lesquelles vous avez déjà pris une décision. Chaque décision est enregistrée avec les deux noms.
away-other-title = Quand { $name } s’absente
away-for-you = { $delegate } vous supplée
away-you-for = Vous suppléez { $absent }
away-one-for-another = { $delegate } supplée { $absent }
away-period = Du { $first } au { $last }
away-own-title = Pendant votre absence
away-none = Aucune suppléance n’est en cours ni prévue.
away-in-force = En cours
away-planned = Prévue
away-end = Mettre fin
away-who = Qui assure la suppléance ?
away-first-day = Premier jour
away-last-day = Dernier jour
away-delegate = Confier la suppléance
away-enter-a-date = Saisissez une date.

## Pages: notifications

notifications-mark-read = Tout marquer comme lu
notifications-new = Nouveau
notifications-none = Rien pour le moment
notifications-none-advice = Une notification apparaît ici quand une demande vous attend, avance ou se termine.

## Pages: my access

access-none = Vous ne faites partie d’aucun groupe
access-joinable = Groupes que vous pouvez rejoindre
access-managed = Groupes que vous gérez
access-no-end = Sans date de fin
access-renew = Renouveler
access-renewal-pending = Renouvellement en attente
access-package = Un pack de groupes
access-with-package = Avec le pack { $package }
access-give-up = Renoncer
access-give-up-explained = Vous perdez { $name } maintenant, sauf si vous l’avez aussi pour une autre raison. Pour le récupérer, il faudra le redemander.
access-give-up-confirm = Oui, y renoncer
package-form-reason = Pourquoi est-ce nécessaire ?
package-form-duration = Pour combien de temps
package-form-start = À partir du
package-form-start-help = Sans date, il commence dès son approbation.
package-form-owners = Approbation du responsable
package-form-wait = Attendre le début
notice-already-requested = { $count ->
    [one] La même demande est déjà en cours : { $requests }.
   *[other] La même demande est déjà en cours, sous { $requests }.
}
notice-held = { $person } a déjà { $access }.
notice-held-until = { $person } a déjà { $access }, jusqu’au { $time }.
notice-conflict = { $person } ne peut pas avoir { $group } en même temps que { $other }, selon la règle « { $rule } ».
notice-conflict-unnamed = { $group } est incompatible avec un autre accès de { $person }.
notice-conflict-refused = Cet accès ne peut être accordé qu’une fois l’autre terminé.
notice-conflict-needs-exception = Il faut une dérogation temporaire, que décident les approbateurs de la règle.
context-groups = Ses groupes : { $groups }.
context-no-groups = Cette personne n’est dans aucun groupe.
context-more = { $count } de plus
context-packages = Ses packs : { $packages }.
context-never-asked = Elle n’a pas fait de demande antérieure pour cela.
context-asked-before = { $status ->
    [completed] Sa demande { $number } du { $time } a abouti.
    [rejected] Sa demande { $number } du { $time } a été rejetée.
    [cancelled] Sa demande { $number } du { $time } a été annulée.
   *[failed] Sa demande { $number } du { $time } a échoué.
}
context-peers = Autres personnes de { $department } ayant { $access } : { $count } sur { $total }.
receipt = Attestation
receipt-open = Ouvrir l’attestation
receipt-download = Télécharger l’attestation signée
receipt-request = Demande
receipt-submitter = Demandé par
receipt-target = Pour
receipt-outcome = Résultat
receipt-answers = Ce qui a été demandé
receipt-decisions = Décisions
receipt-no-decisions = Personne ne l’a approuvée ni rejetée.
receipt-decision = { $step } : { $what }, { $time }.
receipt-same-answers = Les réponses étaient celles ci-dessus.
receipt-earlier-answers = Modifié ensuite : { $changes }.
receipt-answers-unknown = La copie du formulaire de ce moment contient les réponses.
receipt-access = Accès
receipt-no-access = Elle n’a modifié aucun accès.
receipt-issued = Délivrée à { $reader } par { $origin }, { $time }, pour la version { $version } du processus. Le fichier est signé et se vérifie avec la clé de { $origin }/api/receipt-key.
access-from-directory = Via l’annuaire de l’entreprise
access-by-rule = Par la règle du groupe
access-added-directly = Accordé directement
access-added-by = Accordé par { $name }
access-through-request = Via la demande { $request }
access-grant = { $why }, { $when }
access-grant-until = { $why }, { $when }, jusqu’au { $until }
access-renew-group = Renouveler { $group }
access-none-advice = Demandez ce dont vous avez besoin dans le { $link }.
access-catalog-link = catalogue

## Pages: language and time zone

preferences-title = Langue et fuseau horaire
preferences-lead = Ces réglages s’appliquent à vos pages et à vos e-mails. « Automatique » reprend ceux de l’annuaire de l’entreprise ou, à défaut, de votre navigateur.
preferences-language = Langue
preferences-language-help = Elle détermine aussi le format des dates et des nombres. Les traductions sont automatiques. Le designer et les pages d’administration restent en anglais.
preferences-time-zone = Fuseau horaire
preferences-automatic = Automatique : { $current }
preferences-save = Enregistrer
preferences-language-option = { $name } · { $date } · { $number }
preferences-language-in = { $language } ({ $region })
preferences-region = { $tag ->
    [en-GB] Royaume-Uni
    [en-US] États-Unis
    [de-DE] Allemagne
    [de-AT] Autriche
    [de-CH] Suisse
    [fr-FR] France
    [fr-BE] Belgique
    [fr-CA] Canada
    [fr-CH] Suisse
   *[other] { $tag }
}

## Pages: my account

account-profile = Profil
account-roles = Rôles
account-no-roles = Aucun.
account-role = { $role ->
    [admin] Administration
    [author] Conception de workflows
    [requestor] Demandes
   *[other] { $role }
}
account-attribute = { $name ->
    [title] Fonction
    [department] Service
    [location] Site
    [costCenter] Centre de coûts
    [startDate] Date d’entrée
    [phoneNumber] Numéro de téléphone
    [employeeId] Matricule
   *[other] { $name }
}
account-manager = Responsable
account-group-manager = Gestionnaire
account-group-member = Membre
account-empty-profile = Rien n’est encore renseigné.
account-no-groups = Aucun groupe.
token-heading = Jetons d’API
token-copy-now = Copiez ce jeton maintenant. Il ne sera plus affiché.
token-none = Aucun jeton.
token-all-rights = Tous les droits de son propriétaire
token-for-agent = Pour un agent
token-revoke = Révoquer
token-revoke-consequence = Les programmes qui l’utilisent cesseront aussitôt de fonctionner.
token-revoke-confirm = Oui, le révoquer
token-new = Créer un jeton
token-make = Créer le jeton
token-name = Usage prévu
token-expires = Expire dans
token-year = 1 an
token-agent = Pour un assistant IA
token-agent-help = Le jeton n’accède alors qu’aux workflows de cet agent et ne permet pas d’approuver.
token-no-agent = Non
token-limit = Limiter à ces droits (si rien n’est coché, il a tous vos droits)
token-needs-scripts = La création d’un jeton nécessite JavaScript. Attendez le chargement de la page, puis réessayez.
token-days = { $count ->
    [one] { $count } jour
   *[other] { $count } jours
}
token-detail = { $scope } · Jusqu’au { $until }
permission-name = { $permission ->
    [workflow-read] Voir les workflows
    [workflow-create] Créer des workflows
    [workflow-update] Modifier les workflows
    [workflow-publish] Publier des workflows
    [workflow-start] Soumettre des demandes
    [workflow-submit_on_behalf_of] Soumettre pour autrui
    [workflow-provision_users] Créer des personnes via les workflows
    [approval-decide] Se prononcer sur les demandes
    [run-read] Voir toutes les demandes
    [run-read_confidential] Voir les demandes confidentielles
    [run-cancel] Annuler toute demande
    [run-manage] Réattribuer et relancer les demandes
    [user-read] Voir les personnes
    [user-manage] Gérer les personnes
    [user-read_pii] Afficher les données personnelles
    [group-manage] Gérer les groupes
    [role-manage] Gérer les rôles
    [connector-manage] Gérer les connecteurs et les webhooks
    [portal-manage] Gérer les portails
    [audit-read] Lire le journal d’audit
    [settings-manage] Gérer les paramètres
   *[other] { $permission }
}

## Pages: access reviews

review-none = Aucune revue pour le moment
review-none-advice = Une revue demande aux responsables qui doit conserver son accès. Lancez-en une depuis la page d’un groupe.
review-closed = Clôturée
review-cancelled = Annulée
review-new = Lancer une revue
review-start = Lancer
review-group = Groupe
review-choose-a-group = Choisissez un groupe.
review-who-decides = Qui décide
review-own-manager = Le responsable de chaque membre
review-group-managers = Les gestionnaires du groupe
review-time-limit = Délai
review-if-undecided = Si personne ne décide
review-member-stays = L’accès est conservé
review-member-goes = L’accès est retiré
review-repeat = Récurrence
review-repeat-help = 0 8 1 */3 * correspond au premier jour de chaque trimestre. Laissez vide pour une seule revue, lancée maintenant.
review-time-zone = Fuseau horaire
review-time-zone-help = Par exemple Europe/Paris.
review-export = Exporter les preuves
review-cancel = Annuler la revue
review-cancel-scheduled = Aucun autre cycle ne sera lancé.
review-cancel-open = Les décisions déjà prises restent valables.
review-cancel-confirm = Oui, l’annuler
review-group-deleted = Ce groupe a été supprimé.
review-keep = Conserver
review-remove = Retirer
review-remove-confirm = Retirer son accès
review-why = Motif
review-why-help = Il figurera dans les preuves.
review-undecided = Sans décision
review-timed-out = Le délai a expiré
review-left-since = A quitté le groupe depuis
review-no-reviewer = Personne ne peut être sollicité. Ajoutez un autre gestionnaire au groupe
review-decided-by = Décision prise par { $name }
review-kept = Accès conservé
review-removed = Accès retiré
review-left = N’est plus membre
review-granted-again = Accès réaccordé
review-opens = Débute { $when }
review-due = Échéance { $when }
review-joined = A rejoint le groupe { $when }
review-granted-again-at = Accès réaccordé { $when }
review-repeats = Récurrence : { $cron }, { $zone }
review-progress = { $members ->
    [one] { $members } membre
   *[other] { $members } membres
} · { $undecided } sans décision · { $removed ->
    [one] { $removed } retiré
   *[other] { $removed } retirés
}
review-title = Revue du groupe { $group }
review-heading = Qui doit conserver l’accès au groupe { $group } ?
review-lead = { $undecided ->
    [keep] Revue demandée par { $name }. Un retrait prend effet immédiatement. Les personnes pour qui aucune décision n’est prise conservent leur accès.
   *[remove] Revue demandée par { $name }. Un retrait prend effet immédiatement. Les personnes pour qui aucune décision n’est prise perdent l’accès qu’elles avaient au début de la revue.
}

## Pages: for people who have no account

outside-your-privacy = Vos données personnelles
outside-your-address = Votre adresse e-mail
outside-your-address-help = Nous vous enverrons un lien vers le formulaire pour confirmer que cette adresse est bien la vôtre.
outside-send-link = Recevoir le lien
outside-download = Télécharger { $file }
outside-due = Échéance : { $at }
outside-comment-help = Les personnes qui traitent la demande peuvent le lire.
outside-comment-needed-help = Obligatoire, sauf si vous approuvez. Les personnes qui traitent la demande peuvent le lire.
outside-ask-for-changes = Demander des modifications
outside-agree = J’accepte
outside-save = Enregistrer
outside-your-name = Votre nom
outside-sent-back = La demande a été renvoyée pour modification
outside-why-rejected = Motif du refus
outside-privacy = Confidentialité et e-mails
outside-opted-out = Vous ne recevez plus d’e-mails de notre part, et vos liens ne fonctionnent plus.
outside-opt-in = Recevoir à nouveau les e-mails
outside-opt-out-consequence = Si vous ne recevez plus les e-mails, vous ne pourrez plus participer aux demandes.
outside-opt-out = Ne plus recevoir d’e-mails
outside-locked = Confirmez votre identité
outside-locked-advice = Pour prouver que ce lien est bien le vôtre, saisissez un code à usage unique. Nous l’enverrons à l’adresse qui a reçu le lien.
outside-send-code = Recevoir un code par e-mail
outside-enter-code = Saisissez votre code
outside-code = Code à usage unique
outside-code-help = Les six chiffres figurant dans l’e-mail que nous venons d’envoyer.
outside-continue = Continuer
outside-send-new-code = Recevoir un nouveau code
outside-expired = Ce lien a expiré
outside-expired-advice = Les liens ont une durée de validité limitée. Nous pouvons en envoyer un nouveau à la même adresse.
outside-renew = Recevoir un nouveau lien
outside-closed = Ce lien ne fonctionne plus
outside-thanks = Merci
outside-approved = Vous avez approuvé la demande. Vous pouvez fermer cette page.
outside-done = Vous avez marqué la tâche comme effectuée. Vous pouvez fermer cette page.
outside-rejected = Vous avez refusé la demande. Vous pouvez fermer cette page.
outside-asked-for-changes = Vous avez demandé des modifications. Vous recevrez un nouveau lien si vous devez à nouveau intervenir.
outside-submitted = Votre demande a été envoyée. Vous pouvez fermer cette page.
outside-check-mail = Consultez vos e-mails
outside-renewed = Un nouveau lien est en cours d’envoi à l’adresse qui a reçu celui-ci.
outside-link-sent = Nous vous avons envoyé un lien vers le formulaire. Si vous ne recevez rien d’ici quelques minutes, vérifiez vos courriers indésirables.

## Pages: what the server refuses before any page

plain-start-again = Recommencer
plain-not-sent = Le formulaire n’a pas été envoyé
plain-updated = Countersign a été mis à jour : rechargez cette page, puis envoyez à nouveau le formulaire.
plain-what-you-typed = Votre saisie
plain-reload = Recharger la page
plain-too-many-requests = Trop de requêtes. Réessayez dans une minute.
plain-cross-site = Cette requête provient d’un autre site. Ouvrez Countersign à sa propre adresse.
plain-too-slow = L’envoi s’est interrompu. Vérifiez votre connexion, puis réessayez.
plain-not-utf8 = Le formulaire n’est pas en UTF-8 valide.
plain-not-complete = Le formulaire est incomplet.
plain-takes-no-files = Ce formulaire n’accepte pas de fichiers.
plain-file-too-large = Le fichier dépasse la taille autorisée pour ce champ.
plain-too-much-text = { $count ->
    [one] Un formulaire ne peut pas contenir plus de { $count } octet de texte.
   *[other] Un formulaire ne peut pas contenir plus de { $count } octets de texte.
}

## The end of the pages

## Pages: tables

table-count = { $count ->
    [one] { $count } résultat
   *[other] { $count } résultats
}
table-count-over = Plus de { $count } résultats
table-first-page = Première page
table-filter = Filtrer
table-select-all = Tout sélectionner sur cette page
table-no-match = Aucun résultat
table-no-match-advice = Essayez d’autres mots ou retirez un filtre.
table-deactivated = Compte désactivé
table-organization = Organisation
table-review-search = Rechercher par groupe
table-review-open = Ouverte
table-review-scheduled = Planifiée
table-review-creator = Créée par
table-review-start = Début
requests-number = Numéro
requests-request = Demande
requests-holder = Auprès de
requests-status = État
requests-any-status = Tous les états
requests-search = Rechercher des demandes
requests-answer = { $label } : { $answer }
inbox-search = Rechercher
inbox-show = Afficher
inbox-only-approvals = Approbations
inbox-only-tasks = Tâches
inbox-only-overdue = En retard
inbox-received = Reçue
inbox-has-now = Accès actuel
inbox-if-you-agree = Si vous acceptez
inbox-exception = Une dérogation à la règle « { $rule } » vous est demandée. Si vous approuvez, { $person } recevra { $access } et pourra avoir { $groups } ensemble pendant { $duration }. Le nouvel accès prend fin au plus tard avec la dérogation.
inbox-emergency-review = { $grant }. Cet accès a été accordé immédiatement, en urgence. Approuvez s’il était justifié. Si vous le rejetez, l’accès prend fin maintenant.
inbox-document-review = Vérifiez le document et toute date indiquée. Pour en obtenir un autre, renvoyez-le.

## Batches

batch-count = { $count }
batch-title = { $count ->
    [one] { $name } : { $count } demande
   *[other] { $name } : { $count } demandes
}
batch-named = { $name }, { $time }
batch-back-to-one = Retour à une seule demande
batch-lead = Chaque personne reçoit sa propre demande, soumise par vous. Vous voyez toute la liste avant le moindre envoi.
batch-lead-rows = Chaque ligne de votre fichier devient une demande. Vous voyez toute la liste avant le moindre envoi.
batch-needs-scripts = Cette page nécessite JavaScript.
batch-who = Pour qui ?
batch-rows = Les lignes
batch-find = Chercher une personne
batch-find-help = Chaque personne choisie est ajoutée ci-dessous.
batch-addresses = Adresses e-mail
batch-addresses-help = Collez-les depuis un e-mail ou un tableur.
batch-group = Les membres d’un groupe
batch-reports = Toutes les personnes que j’encadre
batch-file = Un fichier avec une ligne par demande
batch-file-help = CSV ou xlsx, pour les réponses qui diffèrent.
batch-template = Télécharger un modèle de fichier
batch-person-heading = E-mail
batch-common = Identique pour toutes
batch-common-help = Une cellule du fichier l’emporte sur la réponse donnée ici.
batch-check = Vérifier la liste
batch-preview = Ce qui serait soumis
batch-own-answers = Réponses propres
batch-row-ready = Prête
batch-has-problems = { $count ->
    [one] Une ligne pose problème. Corrigez-la et vérifiez à nouveau : tout est soumis, ou rien.
   *[other] { $count } lignes posent problème. Corrigez-les et vérifiez à nouveau : tout est soumis, ou rien.
}
batch-submit = { $count ->
    [one] Soumettre { $count } demande
   *[other] Soumettre { $count } demandes
}
batch-size = Un lot compte de 1 à { $most } demandes, et celui-ci en a { $count }.
batch-nobody = La liste est vide : personne n’est indiqué, et personne n’a été trouvé dans le groupe ni dans votre équipe.
batch-no-header = Le fichier n’a pas de ligne d’en-têtes correspondant à ce formulaire. Partez du modèle.
batch-no-person-column = Le fichier doit avoir une colonne « E-mail » avec l’adresse de chaque personne.
batch-unknown-column = Ce formulaire n’a pas de champ pour la colonne « { $heading } ». Renommez-la comme dans le modèle, ou supprimez-la.
batch-column-twice = Deux colonnes ont un en-tête comme « { $heading } ». Supprimez-en une.
batch-cell-without-heading = La ligne { $row } a une cellule sans en-tête. Une virgule serait-elle hors guillemets ?
batch-cell-damaged = La ligne { $row } contient « { $cell } » : le tableur y a perdu quelque chose. Corrigez-la, puis enregistrez le fichier en xlsx ou en CSV UTF-8.
batch-not-an-address = Indiquez l’adresse e-mail de cette personne.
batch-row-twice = Cette personne figure déjà sur une ligne précédente. Gardez l’une des deux.
batch-progress = { $finished } sur { $total } terminées
batch-requests = Ses demandes
batch-cancel = Annuler le lot
batch-cancel-confirm = Oui, les annuler
batch-cancel-consequence = { $count ->
    [one] La demande en cours que vous pouvez annuler sera annulée, sans retour possible.
   *[other] Les { $count } demandes en cours que vous pouvez annuler seront annulées, sans retour possible.
}
batch-waiting = En attente de vous
batch-approving-help = Sélectionnez tout, puis décochez les exceptions. Elles restent en attente ; ouvrez-en une pour la refuser ou la renvoyer.
batch-completing-help = Sélectionnez tout, puis décochez celles qui ne sont pas terminées. Elles restent en attente.
batch-open-this-one = Elle est en suspens, ou il y a davantage à lire ou à remplir. Ouvrez-la.
batch-choose-some = Sélectionnez de 1 à { $most } demandes.
batch-decided = { $count ->
    [one] Enregistré pour { $count } demande.
   *[other] Enregistré pour { $count } demandes.
}
batch-not-decided = { $count ->
    [one] Rien n’a été enregistré pour { $count } demande, modifiée entre-temps.
   *[other] Rien n’a été enregistré pour { $count } demandes, modifiées entre-temps.
}
