### English, the source of the other languages. See docs/languages.md.

# The language's name, in itself.
language-name = English

## Lists

list-and = { $first } and { $last }
list-or = { $first } or { $last }
list-comma = { $first }, { $last }
quoted = "{ $text }"

## Errors

error-not-a-language-tag = Give a language tag, such as de or fr-CA.
error-not-a-time-zone = Give the name of a time zone, such as Europe/Paris.
error-invalid = The input is not valid.
error-and-more = { $first } (and { $count } more)
error-at-path = { $path }: { $message }
error-too-long = Use at most { $count } characters.
error-control-character = Remove the control character { $code }.
error-empty = This cannot be empty.
error-one-line = Keep this on one line.
error-not-an-address = Enter one e-mail address, like name@example.com.
error-not-a-person = Name a person by their e-mail address or id.
error-did-you-mean = Did you mean "{ $name }"?
error-choose-from = Choose from: { $names }.
error-not-signed-in = Sign in, or send a valid API token.
error-nul = Text cannot contain the NUL character.
error-internal = Something went wrong on our side. The cause is in the server's log.
error-busy = This has to wait for other work that is under way. Try again shortly.
error-database-down = The database is not answering. Try again shortly.
error-needs-permission = This needs the permission { $permission }.
error-publisher-lacks = Steps act with their publisher's rights, and you lack the permission { $permission }.
# $what is an English noun. Select on it (request, form, app, page, file, copy, user, review, delegation, token), and
# let the default name nothing.
error-not-found = { $what ->
    [batch] There is no such batch, or you may not see it.
    [draft] There is no such draft. It may have been sent or discarded.
    [request] There is no such request, or you may not see it.
    [form] There is no such form, or you may not see it.
    [app] There is no such app, or you may not see it.
    [page] There is no such page, or you may not see it.
    [file] There is no such file, or you may not see it.
    [copy] There is no such copy, or you may not see it.
    [user] There is no such user, or you may not see it.
    [review] There is no such review, or you may not see it.
    [delegation] There is no such delegation, or you may not see it.
    [token] There is no such token, or you may not see it.
   *[other] There is no such { $what }, or you may not see it.
}
error-try-in-an-hour = Try again in an hour.
error-store-down = The store for copies and files cannot be used now. The cause is in the server's log.

## Steps

# The name of a step that its author has not named.
step-type = { $kind ->
    [approval] Approval
    [task] Task
    [group_add] Add to group
    [group_remove] Remove from group
    [package_grant] Grant package
    [package_revoke] End package
    [emergency_access] Emergency access
    [consent] Consent
    [document_submission] Document
    [notification] Notification
    [condition] Condition
    [switch] Switch
    [fork] Fork
    [join] Join
    [wait] Wait
    [transform] Script
    [user_create] Create person
    [profile_update] Update profile
    [user_offboard] Offboard person
    [callback] Outside service
    [subworkflow] Sub-workflow
    [connector] Connector
   *[end] End
}
# What a step did, is waiting for, or will do. It has no full stop.
stage-approved-by = Approved by { $people }
stage-rejected-by = Rejected by { $people }
stage-done-by = Done by { $people }
stage-failed = Could not be done
stage-expired = The time ran out
stage-added = Added { $person } to { $group }
stage-added-until = Added { $person } to { $group } until { $time }
stage-removed = Removed { $person } from { $group }
stage-was-absent = { $person } had not been in { $group }
stage-kept = { $person } stays in { $group }, by its rule
stage-profile-updated = Updated the profile of { $person }
stage-will-offboard = The account and all access of { $person } end
stage-offboarded = Ended the account and all access of { $person }
stage-mailed = An e-mail to { $people }
stage-account-created = Created an account for { $person }
stage-account-found = Found the account of { $person }
# $result is stage-mailed.
stage-held-back = { $result }, which was held back
stage-failed-outside = { $result }, but that failed in the outside system
stage-until = Until { $time }
stage-for = For { $duration }
stage-running = Running
stage-waiting-outside = Waiting for an outside service
stage-blocked = Blocked
stage-sent-back = Sent back
stage-waiting-for-correction = Waiting for { $person } to correct it
stage-claimed-by = Claimed by { $person }
stage-waiting-for = Waiting for { $people }
stage-waiting-for-more = Waiting for { $people } ({ $given } of { $required } approvals given)
stage-depends-on-answers = Depends on the answers
stage-some-of = { $count } of: { $people }
stage-will-add = { $person } is added to { $group }
stage-will-renew = Renews { $group } for { $person }, by { $duration } from its present end, { $time }
stage-will-give = Gives { $person } the package { $package }, with { $groups }
stage-will-give-for = Gives { $person } the package { $package }, with { $groups }, for { $duration }
stage-will-end-package = Ends the package { $package } for { $person }
stage-given = Gave { $person } the package { $package }
stage-given-until = Gave { $person } the package { $package }, until { $time }
stage-package-ended = { $person } no longer has the package { $package }
stage-document = { $person } hands it in, and { $people } will review it
stage-emergency = { $grant }, at once. Reviewed afterwards by { $people }
stage-waiting-for-exception = Waiting for an exception from { $people }
stage-will-add-for = { $person } is added to { $group } for { $duration }
stage-will-remove = { $person } is removed from { $group }
stage-will-mail = An e-mail goes to { $people }
stage-will-call-out = An outside service decides
stage-will-start-children = { $several ->
    [yes] A separate request for each item
   *[no] A separate request
}
stage-waiting-for-children = Waiting for the requests that it has started
stage-child-rejected = A request that it started was rejected
stage-will-update-profile = The profile of { $person } is updated
stage-will-create-account = The person gets an account

## Amounts

duration = { $unit ->
    [day] { $count ->
        [one] { $count } day
       *[other] { $count } days
    }
    [hour] { $count ->
        [one] { $count } hour
       *[other] { $count } hours
    }
    [minute] { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
   *[second] { $count ->
        [one] { $count } second
       *[other] { $count } seconds
    }
}
size-megabytes = { $size } MB
size-kilobytes = { $size } KB
size-bytes = { $size } bytes

## Answers

answer-flag = { $ticked ->
    [yes] Yes
   *[no] No
}
answer-file = { $name } ({ $size })
answer-any-file = Any file, up to { $size }.
answer-file-kinds = { $endings }, up to { $size }.
answer-wrong-file-kind = Choose a file that ends in { $endings }.
answer-file-too-large = Choose a file of at most { $size }.
answer-not-a-date = Enter a real date as year-month-day, like 2030-03-31.
answer-not-a-file = Upload the file to /api/files first, and give its id.
answer-not-a-group = Choose a group from the list, or give its key.
answer-not-text = Expected text.
answer-not-a-number = Enter a number, like 1200 or { $example }, with no thousands separator.
answer-not-an-amount = Enter the amount in { $currency } as a plain number, like { $example }.
answer-number-too-large = This number is too large.
answer-ambiguous-number = Do you mean { $large } or { $small }? Type the one that you mean.
answer-not-a-flag = Expected true or false.
answer-not-an-option = "{ $answer }" is not one of the options.
answer-submitter-is-reserved = "{ $name }" is reserved: it is always the signed-in caller.
answer-unknown-field = This form has no field "{ $name }".
answer-not-at-this-stage = This cannot be changed at this stage.
answer-must-be-ticked = This must be ticked.
answer-choose-one = Choose one; this is required.
answer-choose-some = Choose at least one; this is required.
answer-attach-a-file = Attach a file; this is required.
answer-required = This is required.
answer-wrong-format = This is not in the expected format.
answer-too-many-decimals = { $count ->
    [0] Enter a whole amount.
   *[other] Use at most { $count } decimal places.
}
answer-money = { $amount } { $currency }
answer-not-a-moment = Enter a date and a time, like 2030-03-31T14:05:00+01:00.
answer-not-rows = Give a list of rows, each with an answer for each column.
answer-too-few-rows = { $count ->
    [one] Fill in at least one row.
   *[other] Fill in at least { $count } rows.
}
answer-too-many-rows = { $count ->
    [one] Use only one row.
   *[other] Use at most { $count } rows.
}
answer-too-many = Give at most { $count }.
answer-masked-row = It is not clear which earlier row this is. Enter its personal data again.
answer-cannot-be-calculated = This cannot be calculated from these answers.
answer-calculated = Calculated
answer-too-low = This must be at least { $limit }.
answer-too-high = This must be at most { $limit }.
answer-too-early = This cannot be before { $limit }.
answer-too-late = This cannot be after { $limit }.
answer-rows = { $count ->
    [one] 1 row
   *[other] { $count } rows
}
answer-table-change = "{ $field }" ({ $changes })
answer-cell-change = in row { $row } { $change }
answer-row-added = row { $row } added
answer-row-removed = the former row { $row } removed
answer-more-changes = and { $count } more
answer-options-unavailable = The options cannot be loaded now. Try again in a moment.
answer-change = "{ $field }" from { $from } to { $to }
answer-none = no answer
answer-set-at-step = { $person }, at { $step }
answer-set-on-form = { $person }, on the request form
answer-no-such-file = There is no such file. Upload it again.
answer-deactivated = "{ $name }" is deactivated.
answer-not-the-target = This person was not admitted as the target.
answer-only-if-it-applies = Fill this in only if it applies.

## Mail

# A subject: what has happened, and to which request. It is also the notification in the app.
mail-subject = { $what }: { $request }
mail-request-for = { $name } for { $person }
mail-request-from = { $name } from { $person }
mail-requested-for-you = Requested for you
mail-approval-needed = Approval needed
mail-task-for-you = Task for you
mail-reminder = Reminder
mail-changed-after-approval = Changed after your approval
mail-now-at = Now at { $step }
mail-new-comment = New comment
mail-changes-needed = Changes needed
mail-blocked = Blocked
mail-failed = Failed
mail-completed = Completed
mail-rejected = Rejected
mail-cancelled = Cancelled
mail-not-delivered = Not delivered
mail-received = Received
mail-waiting-for-decision = Waiting for a decision
mail-new-link = Your new link
mail-access-ends-soon = Access ends soon: { $group }
mail-access-has-ended = Access has ended: { $group }
mail-depends-on-document = It depends on your document from "{ $document }", which is valid only until then.
mail-consent-needed = Your consent is needed
mail-exception-needed = Exception needed
mail-emergency-review = Review emergency access
mail-emergency = Emergency access: { $person } is in { $group }
mail-emergency-explained = { $person } has taken emergency access to { $group }, until { $time }. Nobody has approved it yet; its reviewers have been asked.
# Buttons.
mail-open-request = Open the request
mail-open-approval = Review the request
mail-open-task = Open the task
mail-open-inbox = Open your inbox
mail-open-attention = See what needs attention
mail-open-renewal = Request it again
mail-open-access = See your access
mail-open-review = Open the review
# In the sentences below, "it" is the request.
mail-requested = { $submitter } requested "{ $name }".
mail-requested-on-behalf = { $submitter } requested "{ $name }" on behalf of { $target }.
mail-waits-for-decision = It is waiting for a decision: { $step }.
mail-waits-for-work = It is waiting to be done: { $step }.
mail-due = It is due by { $time }.
mail-changed-since-decided = Changed since this step was last decided: { $changes }.
mail-changed-by = { $by } changed { $changes }.
mail-not-asked-again = You approved it before that, and this workflow does not ask you again.
mail-commented = { $by } has written a comment on it.
mail-comment = Comment: { $comment }
mail-sent-back = { $by } sent it back. Correct it and submit it again.
mail-blocked-at = It is blocked at { $step }.
mail-blocked-advice = It goes on by itself once the cause is mended. Someone who manages requests can also reassign it.
mail-it-failed = It failed.
mail-failed-retry = Someone who manages requests can try the step again.
mail-failed-for-good = It cannot be tried again, so it must be submitted anew.
mail-told-as-owner = You are told because you look after this workflow.
mail-it-was-completed = It has been completed.
mail-it-was-rejected = It has been rejected.
mail-it-was-cancelled = It has been cancelled.
mail-it-was-not-carried-out = It could not be carried out.
mail-bounced = An e-mail to { $person } could not be delivered. Check the address, and correct it.
mail-your-access-ends = Your access to { $group } ends on { $time }.
mail-your-access-ended = Your access to { $group } ended on { $time }.
mail-outside-submitted = The request has been submitted. You will be told how it goes.
mail-outside-moved-on = The request has moved on to its next step: { $step }.
mail-outside-reason = The reason: { $reason }
mail-outside-waiting-at = The request is waiting at: { $step }.
mail-outside-not-asked-again = The request was changed after you had approved it. This workflow does not ask you again.
mail-outside-sent-back = Your request was sent back. Correct it and submit it again.
mail-outside-new-link = Here is a new link to see how the request is going.
mail-outside-asked-to-decide = You are asked to approve or reject this request.
mail-outside-asked-to-decide-step = You are asked to approve or reject this request: { $step }.
mail-outside-asked-to-work = You are asked to do a task for this request.
mail-outside-asked-to-work-step = You are asked to do a task for this request: { $step }.
mail-outside-changed = It has been changed since it was approved.
mail-link = { $label }: { $url }
mail-privacy = Read the privacy notice, or stop these e-mails
mail-not-confirmed = Not confirmed
mail-access-not-set-up = "{ $name }" was approved, but the access could not be set up in the outside system, and that is no longer being tried.
mail-ask-an-administrator = An administrator may have set it up by hand. If it does not work, ask them.
mail-many-blocked = Blocked: { $count } requests
mail-many-blocked-explained = These requests are blocked, and you look after their workflows. Needs attention says why. Each goes on by itself once its cause is mended.
mail-many-failed = Failed: { $count } requests
mail-many-failed-explained = These requests have failed, and you look after their workflows.
mail-many-asked = { $count } requests are now waiting for you
mail-many-asked-explained = Who can decide these requests has changed, and you are now asked.
mail-batch-asked = { $count ->
    [one] { $count } request of a batch waits for you
   *[other] { $count } requests of a batch wait for you
}
mail-batch-asked-explained = They were submitted together, and are one entry in your inbox. You can deal with all of them at once, or leave some out.
mail-batch-news = { $count ->
    [one] { $count } update on a batch of requests
   *[other] { $count } updates on a batch of requests
}
mail-batch-news-explained = Several requests that were submitted together have moved on. Your list says where each one is.
mail-batch-subject = { $name }: { $subject }
mail-open-requests = Open my requests
mail-handed-over = Handed over to you
mail-handed-over-explained = It has been handed over to you. You now follow it, correct it if it is sent back, and can cancel it.
mail-now-watching = You now watch
mail-now-watching-explained = You have been made a watcher, and will be told what becomes of it.
mail-on-hold = On hold
mail-held-by = { $by } has put "{ $step }" on hold.
mail-stuck = Stuck
mail-moved = Moved
mail-moved-explained = You were asked at "{ $step }" as the manager. The manager has changed, so it no longer waits for you.
mail-many-moved = Moved: { $count } requests no longer wait for you
mail-many-moved-explained = You were asked as the manager of people who now report to somebody else.
mail-stuck-explained = It cannot go on at "{ $step }". Its page says why. Those who look after this workflow have been told.
mail-many-stuck = Stuck: { $count } of your requests
mail-many-stuck-explained = They cannot go on, and the page of each says why. Those who look after their workflows have been told.
mail-confidential-stuck = Only someone who may see confidential requests can open it and mend it. Give them its number.
mail-other-workflows = Other workflows
mail-count-of-workflow = { $count ->
    [one] { $name }: { $count } request
   *[other] { $name }: { $count } requests
}
mail-digest = { $count ->
    [one] { $count } request is still waiting for you
   *[other] { $count } requests are still waiting for you
}
mail-digest-listed = These have waited the longest, and { $count } more are in your inbox.
mail-digest-since = Waiting since { $time }
mail-digest-since-and-due = Waiting since { $time }, due by { $due }
mail-numbered = { $request } ({ $number })
mail-digest-all = These are in your inbox.
mail-open-correction = Correct the request
mail-open-status = See how it is going
mail-open-form = Fill in the form
mail-open-sign-in = Sign in
mail-confirm-address = Confirm your address: { $name }
mail-open-to-confirm = Open the link to confirm your address and fill in the form.
mail-you-have-an-account = You have an account, so sign in to request this.
mail-sign-in-to-request = Sign in to request: { $name }
mail-your-code = Your one-time code
mail-code = Your code is { $code }. It works once, for { $minutes } minutes.
# $first and $last are dates.
mail-delegation = { $delegate } stands in for { $away } from { $first } to { $last }
mail-delegation-by = { $by } has arranged this. On those days, { $delegate } can decide what waits for { $away }.
mail-delegation-ended = { $delegate } no longer stands in for { $away }
mail-delegation-ended-by = { $by } has ended the delegation from { $first } to { $last }. Decisions that were made under it stay.
mail-not-added = Could not add { $person } to { $group }
mail-not-added-explained = The change that "{ $name }" asked for failed in an outside system, so the access does not work there yet.
mail-not-removed = Could not remove { $person } from { $group }
mail-not-removed-explained = The change that "{ $name }" asked for failed in an outside system, so the access may still work there.
mail-menders-told = Those who can mend it have been told.
mail-review = Access review: { $group }
mail-review-asked = You are asked who should keep their access to { $group }.
mail-review-undecided-lose = Those on whom nobody has decided by { $time } lose it.
mail-review-undecided-keep = Those on whom nobody has decided by { $time } keep it.

## Names

name-outsider = { $name } ({ $address }, external)
name-outside-address = { $address } (external)
name-delegate = { $delegate } for { $away }
name-removed = (removed)
name-new-person = A new person
name-other-access = other access
# These stand in lists of names, in any place of a sentence.
name-members = the members of { $group }
name-managers = the managers of { $group }
name-role = everyone with the role { $role }
name-outside-service = the outside service

## The timeline

# An entry has no full stop. The actor did it, and the subject is whom it was done to.
event-with-cause = { $event }. { $cause }
# The entries that start in lower case are the $what of this one.
event-at-step = { $step }: { $what }
# It takes the place of the actor of a decision.
event-standing-in = { $actor }, standing in for { $subject },
event-triggered = { $trigger ->
    [person_created] Started because a person was created, by a trigger that { $owner } set up
    [person_changed] Started because a person was changed, by a trigger that { $owner } set up
    [person_deactivated] Started because a person was deactivated, by a trigger that { $owner } set up
    [person_date] Started by a date in the person's profile, by a trigger that { $owner } set up
    [group_created] Started because a group was created, by a trigger that { $owner } set up
    [membership_added] Started because a person was added to a group, by a trigger that { $owner } set up
    [membership_removed] Started because a person was removed from a group, by a trigger that { $owner } set up
   *[schedule] Started by a schedule that { $owner } set up
}
event-submitted = { $actor } submitted the request
event-submitted-on-behalf = { $actor } (initiator) submitted on behalf of { $subject } (subject)
event-target-set = From here on, the request by { $actor } is for { $subject }
event-asked = asked { $people }
event-asked-several = asked { $people }; { $count } must approve
event-fallback-used = went to the fallback approvers
event-people-left-out = not everyone named could be included
event-approved = { $actor } approved
event-rejected = { $actor } rejected
event-sent-back = { $actor } sent the request back for changes
event-task-done = { $actor } marked it as done
event-claimed = { $actor } claimed it
event-released = { $actor } released it
event-taken-back = { $actor } took it back from { $subject }
event-assigned = { $actor } assigned it to { $people }
event-reassigned = { $actor } reassigned it to { $people }
event-reminded = sent a reminder
event-nudged = { $actor } sent a reminder
event-held = { $actor } put it on hold
event-hold-ended = { $actor } took it up again
event-handed-over = { $actor } handed the request over to { $subject }
event-watcher-added = { $actor } made { $subject } a watcher
event-watcher-removed = { $subject } no longer watches the request
event-confidential-read = { $actor } opened it with the right to see confidential requests
event-escalated = overdue, and escalated
event-overdue = overdue, and still open
event-manager-gone = the former manager is no longer asked
event-manager-changed = the manager has changed, so it moved to { $people }
event-expired = the time ran out
event-called-out = handed to an outside service
event-children-requested = { $count ->
    [one] a separate request is made
   *[other] { $count } separate requests are made
}
event-children-finished = { $done ->
    [yes] all of its requests are completed
   *[no] one of its requests was rejected
}
event-called-back = { $outcome ->
    [approved] the outside service approved
    [rejected] the outside service rejected
   *[error] the outside service could not decide
}
event-came-through = { $kind ->
    [app] It came through the app { $name }
    [agent] It came through the agent { $name }
   *[form] It came through the form { $name }
}
event-commented = { $actor } commented
event-answers-changed = { $actor } changed { $changes }
event-approvals-reset = approved on other answers, which no longer counts
event-resubmitted = { $actor } resubmitted the request
event-member-added = { $subject } was added to { $group }
event-member-added-until = { $subject } was added to { $group } until { $time }
event-grant-added = { $subject } was already in { $group }, and now holds it through this request too
event-grant-added-until = { $subject } was already in { $group }, and now holds it through this request too until { $time }
event-grant-expired = The access to { $group } that this request gave { $subject } has expired
event-grant-removed = { $subject } lost one of their grants to { $group }, and is still a member
event-member-absent = { $subject } was not in { $group }
event-member-kept = { $subject } stays in { $group }, because they meet its rule
event-member-removed = { $subject } was removed from { $group }
event-notified = Notified { $people }
event-account-created = { $subject } was given an account
event-account-reused = { $subject } already had an account
event-account-denied = { $outcome ->
    [denied_missing_permission] No account was made or changed: a permission is missing
    [denied_invalid_config] No account was made or changed: its details are not valid
    [denied_if_exists_fail] No account was made or changed: the person has one already
   *[other] No account was made or changed: the profile could not be written
}
event-profile-updated = The profile of { $subject } was updated
event-offboarded = { $subject } was offboarded
event-revealed = { $actor } read the protected answers
event-mail-failed = An e-mail to { $subject } could not be delivered
event-mail-withheld = An e-mail was not sent, because the outside system never got the change
event-added-outside = { $succeeded ->
    [yes] { $subject } has now been added to { $group } in the outside system
   *[no] { $subject } could not be added to { $group } in the outside system
}
event-removed-outside = { $succeeded ->
    [yes] { $subject } has now been removed from { $group } in the outside system
   *[no] { $subject } could not be removed from { $group } in the outside system
}
event-mail-sent = An e-mail was sent to { $subject }
event-link-renewed = { $actor } asked for a new link
event-code-sent = A one-time code was sent to { $subject }
event-code-entered = { $actor } entered their one-time code
event-address-corrected = { $actor } gave { $subject } as the right address
event-earlier-address = It was { $address }.
event-consented = { $actor } agreed to the privacy notice
event-opted-out = { $actor } asked not to be e-mailed
event-opted-in = { $actor } asked to be e-mailed again
event-erased = An outside address was erased
event-file-downloaded = { $actor } downloaded a file
event-condition = { $result ->
    [yes] yes
   *[no] no
}
event-wait-began = waiting until { $time }
event-wait-ended = the wait is over
event-connector-called = the outside system answered
event-script-ran = { $step } ran
event-step-failed = { $step } failed
event-blocked = Blocked at { $step }
event-retried = { $actor } tried the step again
event-resumed = The cause was mended, and the request went on
event-completed = The request was completed
event-run-rejected = The request was rejected
event-cancelled = { $actor } cancelled the request
event-failed = The request failed
event-note-redacted = An erased address was removed from a comment
event-package-granted = { $subject } was given the package { $package }
event-package-granted-until = { $subject } was given the package { $package }, until { $time }
event-package-ended = The package { $package } ended for { $subject }
event-package-absent = { $subject } did not have the package { $package }
event-exception-granted = { $actor } granted { $subject } an exception to "{ $rule }", until { $time }
event-consent-given = { $actor } agreed to this wording
event-emergency-access = { $actor } took emergency access to { $group }

## Why a request is blocked or has failed

cause-not-a-duration = "{ $text }" is not a duration.
cause-not-a-time = "{ $text }" is not a time.
cause-empty = "{ $template }" is empty.
cause-no-webhook = There is no webhook "{ $name }".
cause-no-connector = There is no connector "{ $name }".
cause-no-person = There is no person "{ $name }".
cause-no-group = There is no group "{ $name }".
cause-no-package = There is no package "{ $name }".
cause-too-few-approvers = { $group } is granted only with enough different approvers. It needs { $required }, and this request had { $count }.
cause-needs-other-approver = This access needs different approvers, and too few who could approve here have not approved an earlier step.
cause-nobody-concerned = This step needs the person whom the request is for, with an account.
cause-emergency-in-person = People can take emergency access only for themselves.
cause-document-expired = The document from "{ $document }" has expired.
cause-no-role = There is no role "{ $name }".
cause-no-account = { $person } has no account.
cause-no-manager = { $person } has no manager.
cause-has-target = This request is about somebody else already, and that cannot change.
cause-unfit-manager = { $name } cannot be their manager: that is not one active person of their organization.
cause-target-has-decided = { $address } has decided on this request, so it cannot be for them.
cause-not-a-person = "{ $name }" is not a person's e-mail address or id.
cause-ambiguous-person = "{ $name }" is ambiguous: more than one person has that address.
cause-not-an-address = "{ $address }" is not one e-mail address.
cause-gave-no-address = { $template } did not give an e-mail address.
cause-shared-address = More than one person has the address { $address }.
cause-may-not-decide = { $person } may not decide on requests.
cause-cannot-be-mailed = { $person } cannot be e-mailed.
cause-deactivated = { $person } is deactivated.
cause-own-request = { $person } cannot approve a request made by or for them.
cause-nobody-among = There is nobody eligible among { $people }.
cause-domain-denied = Addresses at { $domain } are not allowed.
cause-domain-disposable = Addresses at { $domain } are disposable, and so are not allowed.
cause-opted-out = { $address } has asked not to be e-mailed.
cause-script-withheld = The script failed. Its message is withheld, because it handles personal data.
cause-too-many-steps = The run took more than { $count } steps.
cause-workflow-disabled = Its workflow is disabled. It goes on when the workflow is enabled again.
cause-target-deactivated = { $person } is deactivated, and cannot be given access.
cause-group-deleted = The group that this request is for has been deleted.
cause-too-many-children = A request can start at most { $count } others, at most { $depth } levels deep.
cause-child-not-started = Request { $place } of { $count } could not be made: { $cause }
cause-child-unfinished = { $request } was cancelled, or could not be carried out.
cause-child-rejected = { $request }, a part of this request, was rejected. Its page says who did so, and why.
answer-refused-by-child = This goes into "{ $label }" of "{ $request }": { $problem }
refusal-nothing-to-correct = Its answers come from another request, so there is nothing to correct here. Approve it or reject it.
cause-child-unfit = Its workflow is gone, or can no longer be started from this request.
refusal-child-not-allowed = This request starts "{ $name }", which is not allowed here.
cause-submitter-lacks = The submitter lacks the permission { $permission }.
cause-publisher-lacks = The person who published this workflow lacks the permission { $permission }.
cause-connector-forbidden = The person who published this workflow may not use the connector "{ $name }".
cause-group-forbidden = The person who published this workflow may not manage { $group }.
cause-no-reason = The outside service gave no reason.
cause-expired = { $step } expired.
cause-service-too-late = The outside service did not answer in time.
cause-nobody-in-time = Nobody acted in time.
cause-sent-back-to-deactivated = It was sent back to { $person }, who is deactivated.
cause-sent-back-to-unreachable = It was sent back to { $person }, who cannot be e-mailed.
cause-nobody-left = Nobody who was asked can act on this any longer.
cause-too-few-left = This step needs { $missing } more approvals, but only { $left } can be given.
cause-too-few = This step needs { $required } approvals, but only { $count } can be given.
cause-not-everyone-can = Not everyone who must approve can.
cause-nobody-can-approve = Nobody can approve this step.
cause-nobody-can-do = Nobody can do this step.
cause-nobody-to-notify = There is nobody to notify.
cause-too-many-to-address = Too many requests have gone to { $address } in the past hour.
cause-too-many-addresses = The submitter has written to too many outside addresses in the past hour.
cause-other-organization = That person is outside this request's organization.
cause-domain-spelling = Write the domain { $domain } in ordinary letters.

## Why an action is refused

refusal-invalid = Some answers need correcting.
refusal-own-request = Nobody can decide on a request made by or for themselves.
refusal-manager-changed = The manager has changed, so this is no longer yours to decide.
refusal-already-decided = You have already decided on this request.
refusal-closed = This is closed: someone else decided, the time ran out, or the request was changed, sent back or cancelled.
refusal-claimed = { $person } has claimed this task.
refusal-not-sent-back = This request has not been sent back.
refusal-not-stuck = This request has no blocked or failed step.
refusal-finished = This request has already finished.
refusal-needs-review = Emergency access must be reviewed, so this cannot be cancelled. The access can be given up under My access.
refusal-only-in-person = Only those who are asked can do this, and it cannot be passed on.
refusal-approve-or-reject = This can only be approved or rejected.
refusal-exception-changed = The rule, or what this person has, has changed since you were asked. Reload the page in a moment.
refusal-document-expired = This document has expired.
refusal-cannot-give-up = You have { $group } through a package, a rule or the company’s directory, so it cannot be given up by itself.
refusal-conflict-needs-exception = One of the rule’s approvers must first grant an exception, on the rule’s page under Conflicts.
refusal-receipt-unfinished = There is a receipt once the request is finished.
refusal-approval-not-claimable = This request waits for an approval, which cannot be claimed.
refusal-not-waiting-for-people = This request is not waiting for people.
refusal-target-deactivated = This request cannot be approved while the person whom it is for is deactivated.
refusal-nothing-bounced = This request has no refused mail to that address.
refusal-empty-comment = Write something first.
refusal-too-many-comments = A request may have at most { $count } comments.
refusal-task-only-done = A task can only be marked as done, with "approve".
refusal-nobody-to-send-back = An event started this request, so there is nobody to send it back to.
refusal-reject-needs-comment = Say why you reject the request.
refusal-reassign-needs-comment = Say why you reassign it.
refusal-name-more-people = Name more people: { $count } must still act, and nobody counts twice.
refusal-counts-twice = { $person } has already decided, and cannot count twice.
refusal-asked-already = { $address } has decided or is asked already, and cannot count twice.
refusal-has-account = { $address } belongs to someone who has an account.
refusal-address-confirmed = The submitter confirmed that address, so it can be tried again but not changed.
refusal-address-has-a-part = That address already has a part in this request.
refusal-address-not-yours = You did not enter that address. Someone who manages requests can change it.
refusal-domain-fixed = People have decided with that domain before them. Someone who manages requests can change it.
refusal-not-for-others = Submitting for someone else needs the permission { $permission }.
refusal-only-for-oneself = This workflow can only be requested for oneself.
refusal-out-of-scope = That person is not among those you may submit for.
refusal-only-with-account = This workflow can only be requested for people who have an account.
refusal-workflow-disabled = This workflow is disabled, so its requests cannot be decided for now.
refusal-answers-changed = The answers changed after you opened this. Nothing was recorded. Check them, and try again.
refusal-these-answers-changed = The answers changed after you opened this: { $changes }. Nothing was recorded. Check them, and try again.
refusal-answer-changed = Changed: { $change }.
refusal-needs-account = This step is only for people who can sign in.
refusal-is-a-task = This is a task. Open it to mark it as done.
refusal-not-assigned = This is not assigned to you.
refusal-no-mail-waits = No mail to that address waits to be sent again.
refusal-only-submitter = Only the person who looks after a request can submit it again.
refusal-only-owner = Only the person who looks after this request can do that.
refusal-target-may-not-cancel = This request cannot be cancelled by the person whom it is about.
refusal-nobody-to-remind = This request is not waiting for anybody who could be reminded.
refusal-reminded-today = A reminder was sent less than a day ago.
refusal-about-them = This request is about { $person }. Choose someone else.
refusal-approves-it = { $person } approves this request, and so cannot look after it. Choose someone else.
refusal-could-not-submit = { $person } could not have submitted this request. Choose someone who may.
refusal-too-many-watchers = A request can have { $count } watchers at most.
refusal-hold-needs-reason = Say why it is on hold.
refusal-on-hold = This task is on hold already.
refusal-approval-not-held = Only a task can be put on hold. Send an approval back instead.
refusal-not-the-same-task = This is not the same task as the first one. Complete it by itself.
refusal-too-many-chosen = Choose at most { $count } requests.
refusal-delegation-period = The last day must not be before the first, or more than { $count } days after it.
refusal-unfit-delegate = Choose someone else, who is active and may decide on requests.
refusal-day-is-over = That day is over.
refusal-delegations-overlap = Someone already stands in on some of those days. End that first.
refusal-name-without-address = Give their e-mail address as well as their name.
refusal-choose-the-account = That address belongs to someone who has an account. Choose them instead.
refusal-shared-address = More than one person has that address. Use the person's id.
refusal-no-such-person = There is no such person, or they are deactivated.
refusal-only-for-members = This can only be requested for members of { $group }.
refusal-file-too-late = A file was not attached in time. Upload it again.
refusal-file-too-large = A file may have at most { $size }.
refusal-too-many-files = You have uploaded { $count } files today that are in no request. Try again tomorrow.
refusal-empty-file = The file is empty.
refusal-wrong-content = Its name ends in .{ $ending }, but it is not that type of file.
# $age is a duration, such as "5 minutes".
refusal-sign-in-age = For this you must have signed in within the last { $age }.
refusal-sign-in-level = For this you must have signed in at the level { $level }.
refusal-sign-in-level-and-age = For this you must have signed in at the level { $level } within the last { $age }.
refusal-token-does-not-count = An API token does not count.
refusal-choose-a-person = Choose a person, or type their full e-mail address.
refusal-nobody-has-address = Nobody has that address.
refusal-presets-outdated = This form no longer fits its workflow. Its owner must correct its presets.
refusal-review-over = This review is over.
refusal-own-access = Nobody can review their own access.
refusal-review-decided = This has been decided, or the review is over.
refusal-no-longer-member = { $person } is no longer a member of { $group }, so there is nothing to keep.
refusal-workflow-closed = This workflow is not taking new requests.
refusal-creates-an-account = This request creates an account, which you are not allowed to do. Ask someone who is, such as HR, to submit it.

## Outsiders

outside-privacy-notice = We keep your e-mail address, your name, and what you enter or decide here, in order to handle this request and to show later who decided what. The people who handle the request can see them. To have your address erased, ask the person who wrote to you.
outside-wrong-code = That is not the code in the newest e-mail.
outside-code-expired = The code has expired, or was tried too often. Ask for a new one.
outside-consent-needed = Tick this to go on.
outside-wrong-link = This link is not for that.
outside-claimed = Someone else has taken this on, so nothing is needed from you for now.
outside-has-account = You have an account now. Sign in to request this.
outside-not-expired = This link has not expired.
outside-you-sent = You get this because you sent { $organization } the request "{ $name }".
outside-sent-by-outsider = { $submitter } sent { $organization } the request "{ $name }".
outside-made-by-person = { $submitter } ({ $address }) at { $organization } made the request "{ $name }".
outside-made-by-system = An automatic process at { $organization } made the request "{ $name }".
outside-because-asked = You get this because it needs an answer from you.
outside-because-for-you = You get this because it was made for you.
outside-because-told = You get this because it names you as someone to be told.
outside-caution = You need no account, and will never be asked for a password. If you did not expect this, ignore it.
outside-address-entered = Someone entered this address on the form "{ $name }" of { $organization }. If that was not you, ignore this.
outside-link-opened = Someone opened a link that { $organization } sent to this address. Do not pass this code on to anybody.
outside-unknown-link = This link is not known here. Check that you have all of it: some mail programs break a long link in two.
outside-too-many-mails = Too many e-mails have been asked for to that address.
outside-too-many-from-network = Too many links have been asked for from your network.
outside-too-many-for-form = Too many people have asked for this form.
outside-link-has-expired = This link has expired.
outside-code-first = Enter a one-time code first.
outside-closed-sent = This link has been used: your request was sent.
outside-closed-replaced = This link has been used or replaced. Use the newest one that you were sent.
outside-closed-opted-out = You asked not to be e-mailed, so this link does not work. The last link in the e-mail lets you change that.
outside-closed-domain = Addresses at your domain can no longer take part.
outside-closed-deactivated = This address belongs to an account that is deactivated.
outside-closed-with-account = You have already taken part in this with your account.
outside-closed-corrected = This link has been used, or the request has been cancelled.
outside-closed-readdressed = This request is no longer for this address.
outside-closed-answered = This link has been used: your answer is recorded, and cannot be changed.
outside-closed-reassigned = This has been given to someone else, so nothing more is needed from you.
outside-closed-cancelled = The request was cancelled, so nothing more is needed from you.
outside-closed-withdrawn = The request no longer waits for your answer. You get a new link if it needs you again.
outside-closed-sent-back = The request was sent back for changes. You get a new link if it needs you again.
outside-closed-too-late = The time to answer has run out.
outside-closed-by-other = Someone else has answered, so nothing more is needed from you.

## Copies of a form

copy-at-step = { $what ->
    [approved] { $step }: approved
    [rejected] { $step }: rejected
    [sent_back] { $step }: sent back
    [done] { $step }: done
    [expired] { $step }: expired
    [blocked] { $step }: blocked
   *[error] { $step }: error
}
copy-of-request = { $what ->
    [submitted_again] Submitted again
    [completed] Completed
    [rejected] Rejected
    [cancelled] Cancelled
    [failed] Failed
   *[submitted] Submitted
}
copy-submitted = Submitted by { $submitter }
copy-submitted-for = Submitted by { $submitter } for { $target }
copy-history = Who did what
copy-when = When
copy-what = What
copy-origin = Request { $number } ({ $id }), on version { $version } of its workflow.

## Why a sign-in is refused

refusal-account-elsewhere = Your account is not in this provider's organization.
refusal-account-deactivated = Your account is deactivated. An administrator can activate it.
refusal-no-address-claim = The sign-in provider sent no usable e-mail address. An administrator must have it release the "email" claim.
refusal-organization-missing = This provider is for the organization "{ $name }", which an administrator has yet to create.
refusal-address-elsewhere = { $address } is in use outside this provider's organization.
refusal-address-unverified = The sign-in provider has not verified { $address }, so it cannot be linked to the account with that address. An administrator can have the provider send "email_verified", or set OIDC_TRUST_EMAIL=true if its addresses can be relied on.
refusal-address-taken = { $address } already belongs to another account at this provider. An administrator can change that account's address.

## Apps

portal-inbox = Waiting for you
portal-requests = Your requests

## The catalog

catalog-title = Catalog
catalog-search = Search the catalog
catalog-topics = Topics
catalog-all-topics = All topics
# The heading of the items that have no topic: beside others that have one, and if none has.
catalog-no-topic = Other
catalog-everything = What you can request
catalog-portals = Portals and forms
catalog-recent = Recently used
catalog-for-others-only = For others only
catalog-show-all = Show all { $count }
catalog-next-page = Next page
catalog-found = { $count ->
    [one] 1 result
   *[other] { $count } results
}
catalog-found-near = { $count ->
    [one] No exact match, but 1 that is close
   *[other] No exact match, but { $count } that are close
}
catalog-no-match = Nothing matches
catalog-no-match-advice = Try fewer or other words.
catalog-other-topics-advice = Not in this topic. Choose "All topics" to see what was found in others.
catalog-empty = Nothing to request yet
catalog-empty-advice = What authors publish for you will appear here.
catalog-waiting = Waiting for you
catalog-waiting-tasks = { $count ->
    [one] 1 request to decide or work on
   *[other] { $count } requests to decide or work on
}
catalog-waiting-sent-back = { $count ->
    [one] 1 request was sent back to you
   *[other] { $count } requests were sent back to you
}
catalog-waiting-reviews = { $count ->
    [one] 1 membership to review
   *[other] { $count } memberships to review
}
# Follows one of those three when the counting stopped.
catalog-waiting-or-more = or more
catalog-setup = Set up Countersign
catalog-setup-done = Done
catalog-setup-to-do = To do
catalog-setup-people = Bring in your people
catalog-setup-people-advice = Import a file with their managers, or connect SCIM.
catalog-setup-group = Add a group
catalog-setup-group-advice = A group is the access that a workflow grants.
catalog-setup-workflow = Publish a workflow
catalog-setup-workflow-advice = Start from an example, and simulate it.
catalog-setup-request = Send a first request
catalog-setup-request-advice = It appears below once it is published. To let HR request for others, give them a role with "Submit for others", under Settings.
catalog-no-longer-submitter = You may no longer submit this kind of request. You can still cancel it.

## Branding

## Pages

## Pages: the frame

nav-skip = Skip to the content
nav-menu = Menu
# The name of the main navigation, for screen readers.
nav-main = Main
nav-catalog = Catalog
nav-requests = My requests
nav-inbox = Inbox
nav-access = My access
nav-notifications = Notifications
nav-attention = Needs attention
# Access reviews, in which managers say who keeps their access.
nav-reviews = Reviews
nav-packages = Packages
nav-conflicts = Conflicts
nav-access-history = Access history
nav-workflows = Workflows
nav-schedules = Schedules
# Executions of workflows.
nav-runs = Runs
nav-portals = Portals
nav-people = People
nav-groups = Groups
# The audit log.
nav-audit = Audit
nav-settings = Settings
nav-account = My account
nav-sign-out = Sign out
nav-section-build = Build
nav-section-directory = Directory
nav-section-oversight = Oversight
nav-section-settings = Settings
find-button = Find
find-shortcut = Ctrl K
find-label = Number, name, catalog item or page
find-request = Request for { $name }
find-page = Page
find-catalog-item = Catalog

## Pages: what all of them share

page-loading = Loading…
page-next = Next page
page-problem = There is a problem
page-session-ended = Your session has ended
page-sign-in-again = Sign in again
page-forbidden = You cannot open this
page-not-found = Not found
page-cannot-be-shown = This cannot be shown
page-go-to-catalog = Go to the catalog
page-saved = Saved.
page-close-dialog = Close
page-updated = Countersign has been updated; reload this page. Copy anything that you have typed first.
page-unreachable = The server could not be reached. Check your connection, and try again.
page-no-such-page = There is no such page.
page-offline = No connection
page-try-again = Try again

## Pages: relative times

# These three stand alone in lists, and also take the place of $when in other messages.
time-ago = { $unit ->
    [year] { $count ->
        [one] { $count } year ago
       *[other] { $count } years ago
    }
    [month] { $count ->
        [one] { $count } month ago
       *[other] { $count } months ago
    }
    [day] { $count ->
        [one] { $count } day ago
       *[other] { $count } days ago
    }
    [hour] { $count ->
        [one] { $count } hour ago
       *[other] { $count } hours ago
    }
    [minute] { $count ->
        [one] { $count } minute ago
       *[other] { $count } minutes ago
    }
   *[none] just now
}
time-ahead = { $unit ->
    [year] { $count ->
        [one] in { $count } year
       *[other] in { $count } years
    }
    [month] { $count ->
        [one] in { $count } month
       *[other] in { $count } months
    }
    [day] { $count ->
        [one] in { $count } day
       *[other] in { $count } days
    }
    [hour] { $count ->
        [one] in { $count } hour
       *[other] in { $count } hours
    }
    [minute] { $count ->
        [one] in { $count } minute
       *[other] in { $count } minutes
    }
   *[none] in less than a minute
}
# How long something has been waiting so far.
time-waiting = { $unit ->
    [year] { $count ->
        [one] for { $count } year
       *[other] for { $count } years
    }
    [month] { $count ->
        [one] for { $count } month
       *[other] for { $count } months
    }
    [day] { $count ->
        [one] for { $count } day
       *[other] for { $count } days
    }
    [hour] { $count ->
        [one] for { $count } hour
       *[other] for { $count } hours
    }
    [minute] { $count ->
        [one] for { $count } minute
       *[other] for { $count } minutes
    }
   *[none] for less than a minute
}

## Pages: states

# Of access. $when is like "in 3 days".
pill-ends = Ends { $when }
# The states of a request.
pill-sent-back = Sent back
pill-waiting = Waiting
pill-running = Running
pill-blocked = Blocked
pill-completed = Completed
pill-rejected = Rejected
pill-failed = Failed
pill-cancelled = Cancelled
# Whether access has been set up in the other system that it is for.
pill-pending-outside = Pending outside
pill-done-outside = Done outside
pill-failed-outside = Failed outside

## Pages: forms

picker-people = People
picker-nobody = Nobody matches.
# The name of the list of what a search has found.
picker-matches = Matches
picker-nothing = Nothing matches.
picker-more = There may be more. Type to narrow them down.
picker-without-scripts = { $has_ids ->
    [yes] Searching needs scripts, so type its id.
   *[no] Searching needs scripts, so type its key.
}
picker-prompt = Search by name
form-choose = Choose…
form-group-key = The group's key.
form-their-address = Their e-mail address.
form-optional = (optional)
form-update = Update the form
form-time-zone = Time zone: { $zone }.
form-name-or-address = Type the start of their name, or their e-mail address.
form-no-choice = None
form-one-of-several = { $label }, number { $number }
form-row = Row { $number }
form-in-row = { $label }, row { $number }
form-row-up = Move row { $number } up
form-row-down = Move row { $number } down
form-row-remove = Remove row { $number }
form-add-row = Add a row
form-paste-advice = You can paste rows from a spreadsheet into any cell.
form-pasted = { $count ->
    [one] One row was pasted.
   *[other] { $count } rows were pasted.
}
form-paste-too-long = Nothing was pasted: the table has room for { $count } in all.
form-step-of = Step { $number } of { $count }
form-back = Back
form-next = Next
form-change = Change
form-summary = Check your answers
# For screen readers: a button's label, and the name of its row. "Revoke" and "My laptop".
form-button-about = { $label } { $about }
form-unreadable = The form could not be read ({ $cause }). Load the page again.
form-choose-a-match = Choose one of the matches that the search offers.
form-reloaded = Countersign has been updated, so this was not sent. The page has been reloaded: check what you typed, and send it again.
form-reload-needed = Countersign has been updated; reload this page. What you typed here is kept, except for secrets.
form-reload = Reload
# A field's label, and what is wrong with its answer.
form-problem-at = { $label } – { $message }
form-session-ended = Your session has ended.
# $cause is a whole sentence, and $link is form-sign-in-link.
form-sign-in-again = { $cause } { $link }, then come back and send this again.
form-sign-in-link = Sign in again in a new tab

## Pages: files

file-wait = A file is still being uploaded. Wait for it, and send this again.
# $cause is a whole sentence.
file-not-attached = { $name } was not attached. { $cause }
file-uploading = Uploading { $name }…
file-attached = Attached: { $name }
# These two take the place of $name in file-attached.
file-from-before = the file from before
file-chosen = the file that you chose
file-connection-lost = Check your connection, and choose it again.
file-cancel = Cancel
file-remove = Remove
file-leave-out = Leave it out
file-keep = Keep it

## Pages: signing in

sign-in-with = Sign in with { $name }
sign-in = Sign in
sign-in-signed-out = You have signed out.
sign-in-lead = Ask for what you need, and decide on what others have asked for.
sign-in-failed = You are not signed in
sign-in-refused = The sign-in provider refused: { $reason }
sign-in-unknown-provider = There is no such sign-in provider. Start again from the first page.
sign-in-expired = This sign-in has expired, was already used, or began in another browser.
sign-in-still-signed-in = You are still signed in
sign-in-no-id-token = The sign-in provider sent no ID token.
sign-in-provider-failed = { $verb ->
    [find] Countersign could not find the sign-in provider. The cause is in the server's log.
    [trust] Countersign could not trust the answer of the sign-in provider. The cause is in the server's log.
   *[ask] Countersign could not ask the sign-in provider. The cause is in the server's log.
}

## Pages: the request form

submit-no-approval = It is carried out at once; nobody has to approve.
submit-choose-to-see = Choose a person to see who will be asked.
submit-request = Submit request
submit-next = What happens next
# On a page with several forms.
submit-next-part = What happens next, part { $number }
submit-for = Submit for { $whom }
# The heading of the three choices below, which say whom the request is for.
submit-as = Submit as
submit-as-myself = Myself
submit-as-other = Someone else
submit-as-several = Several people
submit-choose-several = Choose the people
submit-from-file = Submit several from a file
submit-confidential = This request is confidential. Anybody else whom it is about will neither see it nor hear of it.
readers-only = Read only by { $readers }.
readers-submitter = the submitter
readers-target = the person whom it is for
readers-at-step = those asked at "{ $step }"
form-confirm = Confirm
drafts = Drafts
draft-saved = Draft saved
draft-not-saved = The draft could not be saved
draft-changed-elsewhere = This draft was changed elsewhere, so what you type here is not saved. Reload to get that version.
draft-discard = Discard
draft-named = { $name }, saved { $time }
draft-others = You have begun this before. Continue a draft:
draft-continued = This is your draft of { $time }.
draft-answers-dropped = { $count ->
    [one] One answer could not be carried over.
   *[other] { $count } answers could not be carried over.
}
draft-person-dropped = You cannot request this for the same person now, so check whom it is for.
draft-too-many = You have { $count } drafts. Discard some under My requests.
again-filled-in = This is filled in from { $number }. Check each answer.
# Someone outside the company.
submit-as-outsider = Someone outside
submit-outsider-address = Their e-mail address
submit-outsider-help = They need no account. They are e-mailed how it goes, with a copy to you.
submit-outsider-name = Their name
submit-target = Who is it for?
submit-target-help = Search by name or e-mail address. You are recorded as the submitter.
submit-choose-someone = Choose a person from the list, or type the full e-mail address of someone you may submit for.
form-incomplete = The form is incomplete. Load the page again.

## Pages: apps

app-pages = Pages
# In place of a list of the reader's requests.
app-no-requests = You have none yet.
app-nothing-waits = Nothing is waiting for you.
app-unavailable = This request is not open to you at present.
app-empty-page = This page is empty.

## Pages: my requests

requests-tabs = Whose requests
requests-all = All
requests-by-me = By me
requests-for-me = For me
requests-watched = Watched
requests-none-watched = You watch no request
requests-none-watched-advice = When a colleague makes you a watcher of a request, it appears here.
requests-workflow = Kind of request
requests-any-workflow = Any kind
requests-person = Person
requests-any-person = Anybody
requests-batch = Batch
requests-owner = handed over to { $name }
requests-any-batch = Any batch
requests-export = Export as CSV
requests-none-for-me = Nothing has been requested for you
requests-none-for-me-advice = When someone submits a request on your behalf, it appears here.
requests-none = No requests yet
# $link is requests-catalog-link.
requests-none-advice = Find what you need in the { $link }.
requests-catalog-link = catalog
# Those whom the request now waits for.
requests-with = With { $names }

## Pages: a request

# Who submitted it, and for whom.
request-by = By { $name }
request-for-by = For { $subject }, by { $submitter }
# These four are labels above a name or a time.
request-for = For
request-submitted-by = Submitted by
request-submitted = Submitted
request-due = Due
# Screen readers say one of these four before a step's name.
request-step-done = Done:
request-step-stopped = Stopped:
request-step-current = Now:
request-step-later = Later:
request-step-possible = (if needed)
request-answers = Answers
request-part-of = This is part of { $request }.
request-children = Requests that it started
request-children-finished = Finished: { $finished } of { $count }
request-child-with = With { $people }
# After the label of an answer that the submitter did not give.
request-set-by = set by { $name }
# The cause follows each of these two.
request-blocked = Blocked.
request-failed = Failed.
request-waits-for-you = This is waiting for you.
# A button that opens the request for deciding.
request-review = Review
request-progress = Progress
request-timeline = Timeline
request-copies = Copies of the form
request-reveal = Reveal personal data
request-personal-data = Personal data
request-reveal-recorded = The timeline records that you looked.
# Makes a sentence of an entry of the timeline.
request-event-sentence = { $event }.
request-not-delivered = Not delivered.
request-mail-refused = Mail to { $address } was refused.
request-right-address = The right address
request-right-address-help = Leave it as it is to try the same one again. They get new links; other mail that was refused is not repeated.
request-correct-address = Correct the address
request-send-again = Send again
request-cancel = Cancel request
request-confidential-title = A confidential request
request-confidential = Confidential. Unless they asked for it, the person whom it is about neither sees it nor hears of it.
request-in-batch = This is one of a batch. Open all of it
request-owner = Looked after by
request-remind = Send a reminder
request-again = Request again
pill-confidential = Confidential
pill-on-hold = On hold
handover = Hand over
handover-all = Hand over all open requests
handover-to = Who takes over?
handover-help = A colleague who could have submitted the same. They follow, correct and cancel in your place, and cannot approve.
handover-partly = Handed over: { $done }. Not handed over: { $left }.
watchers = Watchers
watcher-add = Add a watcher
watcher-remove = Remove
watcher-who = Who should watch it?
watcher-help = They see the request and its comments, and are told what becomes of it.
request-cancel-consequence = It will leave the approvers' inboxes and cannot be reopened. What it has already granted stays.
request-cancel-child = It is a part of another request, which can then not be completed. To stop all of it, cancel that one.
request-cancel-confirm = Yes, cancel it
request-retry = Try this step again
request-correct = Correct and submit again
request-submit-again = Submit again
request-add-comment = Add a comment
request-your-comment = Your comment
request-comment-help = Everyone who can see the request can read it.
# The button that sends a comment.
request-post-comment = Post
reassign-to = Give it to
# "email:" is typed as it is, in every language.
reassign-to-help = That may be you. For someone with no account, write email: before their address.
reassign-also-to = And to
reassign-keep = Keep those whom the step names as well
reassign-why = Why?
reassign-why-help = The timeline records this, and that you did it.
# Someone has claimed the task. This gives it back to all who were asked.
reassign-release = Release the claim
reassign-confirm = Reassign it
reassign-step = Reassign: { $step }

## Pages: tables

table-count = { $count ->
    [one] { $count } result
   *[other] { $count } results
}
table-count-over = { $count }+ results
table-first-page = First page
# The button that applies a search and its filters.
table-filter = Filter
table-select-all = Select all on this page
table-no-match = Nothing matches
table-no-match-advice = Try other words, or clear a filter.
# After a person's name.
table-deactivated = Deactivated
table-organization = Organization
table-review-search = Search by group
table-review-open = Open
table-review-scheduled = Scheduled
table-review-creator = Set up by
table-review-start = Start
requests-number = Number
requests-request = Request
# A column: those whom the request now waits for.
requests-holder = With
requests-status = Status
requests-any-status = Any status
requests-search = Search requests
requests-answer = { $label }: { $answer }
inbox-search = Search the inbox
# The name of a filter. Its options are requests-all and the next three.
inbox-show = Show
inbox-only-approvals = Approvals
inbox-only-tasks = Tasks
inbox-only-overdue = Overdue
inbox-received = Received
inbox-has-now = Current access
inbox-if-you-agree = If you agree
inbox-exception = You are asked for an exception to the rule "{ $rule }". If you approve, { $person } gets { $access }, and may hold { $groups } together for { $duration }. The new access ends with the exception at the latest.
inbox-emergency-review = { $grant }. This access was granted at once, as an emergency. Approve if it was justified. If you reject it, the access ends now.
inbox-document-review = Check the document, and any date given for it. To have another one handed in, send it back.

## Pages: the inbox

inbox-going-away = Going away?
inbox-empty = Nothing is waiting for you
inbox-empty-advice = When a request needs your decision, it appears here.
inbox-moved-on = This request has moved on since that link was made. It now waits for you again.
inbox-list = Waiting for you
inbox-nothing-else = Nothing else is waiting for you.
# $cause is a whole sentence.
inbox-not-recorded = Your decision was not recorded. { $request }: { $cause }
inbox-approve-selected = Approve selected
inbox-complete-selected = Mark selected as done
bulk-tasks-heading = Check what you mark as done
bulk-complete = { $count ->
    [one] Mark { $count } task as done
   *[other] Mark { $count } tasks as done
}
hold = Put on hold
hold-end = Take it up again
hold-reason = What does it wait for?
hold-help = The requestor is told. Its time limit stands still meanwhile.
# The name of a checkbox. $who is the submitter's name, or request-for-by.
inbox-select = Select { $request }, { $who }
# $when is like "in 3 days" or "2 hours ago".
inbox-due = due { $when }
inbox-task = Task: { $name }
inbox-full-request = Full request
inbox-not-yours = This is not waiting for your decision.
inbox-changes = Changes so far
inbox-comments = Comments so far
# These two are headings above the steps that follow.
inbox-when-done = When it is done
inbox-if-you-approve = If you approve
inbox-then-finished = The request is finished.
inbox-other-steps = Other steps are open too. Once they are done:
inbox-claimed = You have claimed this task, so it has left the others' inboxes.
# A button that gives up the claim.
inbox-release = Release
inbox-claim-advice = Claim this task to show others that you are on it.
inbox-claim = Claim
inbox-more-must-approve = { $count ->
    [one] { $count } more must approve as well. Then:
   *[other] { $count } more must approve as well. Then:
}
inbox-standing-in = You are standing in for { $name }.

## Pages: deciding

decide-comment-help = Needed to send back or reject. Everyone who can see the request can read it.
decide-comment = Comment
decide-approve = Approve
decide-send-back = Send back
decide-reject = Reject
decide-mark-done = Mark as done
decide-agree = I agree
decide-decline = I decline
decide-choose = Choose Approve, Send back or Reject.
decide-say-what = Say what should be changed.
decided-approved = You approved the request.
decided-rejected = You rejected the request.
decided-sent-back = You sent the request back.
decided-done = You marked the task as done.
# Above a list of requests.
decided-not-approved = Not approved, because it has changed, is closed, or needs more from you:
decided-view = View it
decided-approved-several = { $count ->
    [one] You approved { $count } request.
   *[other] You approved { $count } requests.
}
decided-request = { $request } by { $submitter }.
decided-request-for = { $request } for { $subject }, by { $submitter }.

## Pages: approving several requests

bulk-heading = Check what you approve
bulk-no-longer-waits = It no longer waits for your approval.
bulk-needs-answers = You have something to fill in. Open it to approve it.
bulk-has-conflict = It conflicts with other access. Open it to decide.
bulk-needs-opening = This must be read by itself. Open it to answer.
bulk-left-out = Left out
bulk-none = Nothing here can be approved
bulk-cancel = Cancel
# A link that opens one request.
bulk-open = Open
bulk-none-advice = Tick up to { $count } requests in your inbox.
bulk-approve = { $count ->
    [one] Approve { $count } request
   *[other] Approve { $count } requests
}
# $who is the submitter's name, or request-for-by.
bulk-standing-in = { $who }. You stand in for { $name }.
bulk-step = { $step }: { $detail }
# The steps that follow the approval, with full stops between them.
bulk-next = Next. { $steps }.

## Pages: being away

away-own-lead = Your delegate sees what waits for you, and can decide in your place. You still can too, but only one of you counts. Each decision records both names.
away-other-lead = Their delegate sees what waits for them, and can decide in their place, except on requests that you are party to or have voted on. Each decision records both names.
away-other-title = While { $name } is away
away-for-you = { $delegate } stands in for you
away-you-for = You stand in for { $absent }
away-one-for-another = { $delegate } stands in for { $absent }
# Two dates.
away-period = From { $first } to { $last }
away-own-title = While you are away
away-none = No delegation is in force or planned.
away-in-force = Now
away-planned = Planned
# A button that ends a delegation.
away-end = End
away-who = Who stands in?
away-first-day = First day
away-last-day = Last day
# A button.
away-delegate = Delegate
away-enter-a-date = Enter a date.

## Pages: notifications

notifications-mark-read = Mark all as read
notifications-new = New
notifications-none = Nothing yet
notifications-none-advice = You are told here when a request needs you, moves on or ends.

## Pages: my access

access-none = You are in no group
access-joinable = Groups that you can join
access-managed = Groups that you manage
access-no-end = No end date
access-renew = Renew
access-renewal-pending = Renewal pending
access-package = A package of groups
access-with-package = With the package { $package }
access-give-up = Give up
access-give-up-explained = You lose { $name } now, unless you also have it for another reason. To get it back, you must ask again.
access-give-up-confirm = Yes, give it up
package-form-reason = Why is it needed?
package-form-duration = For how long
package-form-start = Starting on
package-form-start-help = If empty, it starts once it is approved.
package-form-owners = Owner’s approval
package-form-wait = Wait for the start
notice-already-requested = { $count ->
    [one] The same request is open already: { $requests }.
   *[other] The same request is open already, as { $requests }.
}
notice-held = { $person } has { $access } already.
notice-held-until = { $person } has { $access } already, until { $time }.
notice-conflict = { $person } may not have { $group } together with { $other }, by the rule "{ $rule }".
notice-conflict-unnamed = { $group } conflicts with other access that { $person } has.
notice-conflict-refused = This cannot be granted until the other access has ended.
notice-conflict-needs-exception = It needs a time-limited exception, which the rule’s approvers decide.
context-groups = Their groups: { $groups }.
context-no-groups = They are in no group.
context-more = { $count } more
context-packages = Their packages: { $packages }.
context-never-asked = They have no earlier request for this.
context-asked-before = { $status ->
    [completed] Their request { $number } of { $time } was completed.
    [rejected] Their request { $number } of { $time } was rejected.
    [cancelled] Their request { $number } of { $time } was cancelled.
   *[failed] Their request { $number } of { $time } failed.
}
context-peers = Others in { $department } who have { $access }: { $count } of { $total }.
receipt = Receipt
receipt-open = Open receipt
receipt-download = Download signed receipt
receipt-request = Request
receipt-submitter = Asked by
receipt-target = For
receipt-outcome = Outcome
receipt-answers = What was asked
receipt-decisions = Decisions
receipt-no-decisions = Nobody approved or rejected it.
receipt-decision = { $step }: { $what }, { $time }.
receipt-same-answers = The answers were those above.
receipt-earlier-answers = Changed afterwards: { $changes }.
receipt-answers-unknown = The copy of the form from that time has the answers.
receipt-access = Access
receipt-no-access = It changed nobody’s access.
receipt-issued = Issued to { $reader } by { $origin }, { $time }, for version { $version } of the workflow. The file is signed, and can be checked with the key at { $origin }/api/receipt-key.
access-from-directory = From the company's directory
access-by-rule = By the group's rule
access-added-directly = Added directly
access-added-by = Added by { $name }
access-through-request = Through the request { $request }
# $why is one of the four above, $when is like "3 days ago", and $until is a date with a time.
access-grant = { $why }, { $when }
access-grant-until = { $why }, { $when }, until { $until }
access-renew-group = Renew { $group }
# $link is access-catalog-link.
access-none-advice = Ask for what you need in the { $link }.
access-catalog-link = catalog

## Pages: language and time zone

preferences-title = Language and time zone
preferences-lead = Your pages and your mail follow these. "Automatic" takes them from the company's directory, or else from your browser.
preferences-language = Language
preferences-language-help = It also sets how dates and numbers are written. Translations are machine-made. The designer and the administration pages stay in English.
preferences-time-zone = Time zone
# $current is the language or the time zone that this now gives.
preferences-automatic = Automatic: { $current }
preferences-save = Save
# A language, with a sample of its dates and numbers.
preferences-language-option = { $name } · { $date } · { $number }
preferences-language-in = { $language } ({ $region })
preferences-region = { $tag ->
    [en-GB] United Kingdom
    [en-US] United States
    [de-DE] Germany
    [de-AT] Austria
    [de-CH] Switzerland
    [fr-FR] France
    [fr-BE] Belgium
    [fr-CA] Canada
    [fr-CH] Switzerland
   *[other] { $tag }
}

## Pages: my account

account-profile = Profile
account-roles = Roles
# In place of a list of roles.
account-no-roles = None.
account-role = { $role ->
    [admin] Administrator
    [author] Author
    [requestor] Requestor
   *[other] { $role }
}
account-attribute = { $name ->
    [title] Title
    [department] Department
    [location] Location
    [costCenter] Cost center
    [startDate] Start date
    [phoneNumber] Phone number
    [employeeId] Employee id
   *[other] { $name }
}
# The person whom the reader reports to.
account-manager = Manager
# The reader manages this group.
account-group-manager = Manager
account-group-member = Member
account-empty-profile = Nothing is filled in yet.
account-no-groups = In no group.
token-heading = API tokens
token-copy-now = Copy this token now. It is not shown again.
token-none = There are none.
token-all-rights = All of its owner's rights
# An agent is an AI assistant's set of workflows.
token-for-agent = For an agent
token-revoke = Revoke
token-revoke-consequence = Programs that use it stop working at once.
token-revoke-confirm = Yes, revoke it
# Unfolds the form, whose button is token-make.
token-new = Make a token
token-make = Make token
token-name = What it is for
# Its choices are token-days and token-year.
token-expires = Expires in
token-year = A year
token-agent = For an AI assistant
token-agent-help = It then reaches only that agent's workflows, and cannot approve.
token-no-agent = No
token-limit = Limit it to (with none ticked, it has all your rights)
token-needs-scripts = Making a token needs JavaScript. Wait for the page to load, and try again.
token-days = { $count ->
    [one] { $count } day
   *[other] { $count } days
}
# What the token may do, and the date and time when it expires.
token-detail = { $scope } · Until { $until }
permission-name = { $permission ->
    [workflow-read] See workflows
    [workflow-create] Create workflows
    [workflow-update] Edit workflows
    [workflow-publish] Publish workflows
    [workflow-start] Submit requests
    [workflow-submit_on_behalf_of] Submit for others
    [workflow-provision_users] Create people through workflows
    [approval-decide] Decide on requests
    [run-read] See everybody's requests
    [run-read_confidential] See confidential requests
    [run-cancel] Cancel anybody's request
    [run-manage] Reassign and retry requests
    [user-read] See people
    [user-manage] Manage people
    [user-read_pii] Reveal personal data
    [group-manage] Manage groups
    [role-manage] Manage roles
    [connector-manage] Manage connectors and webhooks
    [portal-manage] Manage portals
    [audit-read] Read the audit log
    [settings-manage] Manage settings
   *[other] { $permission }
}

## Pages: access reviews

review-none = No reviews yet
review-none-advice = A review asks managers who should keep their access. Start one from a group's page.
review-closed = Closed
review-cancelled = Cancelled
# Unfolds the form, whose button is review-start.
review-new = Start a review
review-start = Start
review-group = Group
review-choose-a-group = Choose a group.
review-who-decides = Who decides
review-own-manager = Each member's own manager
review-group-managers = The group's managers
review-time-limit = Time limit
review-if-undecided = If nobody decides
review-member-stays = The member stays
review-member-goes = The member is removed
review-repeat = Repeat
review-repeat-help = 0 8 1 */3 * is the first day of every quarter. Empty means once, now.
review-time-zone = Time zone
review-time-zone-help = Like Europe/Oslo.
review-export = Export the evidence
review-cancel = Cancel the review
review-cancel-scheduled = No further round opens.
review-cancel-open = What has been decided stays.
review-cancel-confirm = Yes, cancel it
review-group-deleted = This group has been deleted.
# Two buttons beside a member.
review-keep = Keep
review-remove = Remove
review-remove-confirm = Remove their access
review-why = Why?
review-why-help = It goes in the evidence.
review-undecided = Undecided
review-timed-out = The time ran out
review-left-since = Has left the group since
review-no-reviewer = Nobody can be asked. Give the group another manager
review-decided-by = Decided by { $name }
# These four say what became of a member.
review-kept = Kept
review-removed = Removed
review-left = No longer a member
review-granted-again = Granted again
# In these four, $when is like "in 3 days" or "2 hours ago".
review-opens = Opens { $when }
review-due = Due { $when }
review-joined = Joined { $when }
review-granted-again-at = Granted again { $when }
# $cron is a schedule such as "0 8 1 */3 *".
review-repeats = Repeats at { $cron }, { $zone }
review-progress = { $members ->
    [one] { $members } member
   *[other] { $members } members
} · { $undecided } undecided · { $removed } removed
review-title = Review of { $group }
# Who should keep the access that this group gives?
review-heading = Who should keep { $group }?
review-lead = { $undecided ->
    [keep] Asked by { $name }. Removing takes effect at once, and those on whom nobody decides keep their access.
   *[remove] Asked by { $name }. Removing takes effect at once, and those on whom nobody decides lose the access that they had when it opened.
}

## Pages: for people who have no account

outside-your-privacy = Your privacy
outside-your-address = Your e-mail address
outside-your-address-help = We send you a link to the form, to confirm that it is yours.
outside-send-link = Send me the link
outside-download = Download { $file }
# $at is a date with a time.
outside-due = Due by { $at }
outside-comment-help = The people who handle the request can read it.
outside-comment-needed-help = Needed unless you approve. The people who handle the request can read it.
outside-ask-for-changes = Ask for changes
# Below the privacy notice.
outside-agree = I agree to this
outside-save = Save
outside-your-name = Your name
outside-sent-back = It was sent back for changes
outside-why-rejected = Why it was rejected
outside-privacy = Privacy and e-mail
outside-opted-out = You get no more e-mails from us, and your links do not work.
outside-opt-in = E-mail me again
outside-opt-out-consequence = If you stop the e-mails, you can no longer take part in requests.
outside-opt-out = Stop e-mailing me
outside-locked = Confirm that it is you
outside-locked-advice = To show that this link is yours, enter a one-time code. We send it to the address that the link was sent to.
outside-send-code = E-mail me a code
outside-enter-code = Enter your code
outside-code = One-time code
outside-code-help = Six digits, from the e-mail that we have just sent.
outside-continue = Continue
outside-send-new-code = Send a new code
outside-expired = This link has expired
outside-expired-advice = Links work for a limited time. We can send a new one, to the same address as this one.
outside-renew = Send me a new link
outside-closed = This link no longer works
outside-thanks = Thank you
outside-approved = You approved the request. You can close this page.
outside-done = You marked the task as done. You can close this page.
outside-rejected = You rejected the request. You can close this page.
outside-asked-for-changes = You asked for changes. You get a new link if the request needs you again.
outside-submitted = Your request has been sent. You can close this page.
outside-check-mail = Check your e-mail
outside-renewed = A new link is on its way to the address that this one was sent to.
outside-link-sent = We have sent you a link to the form. If nothing arrives in a few minutes, look in your spam folder.

## Pages: what the server refuses before any page

plain-start-again = Start again
plain-not-sent = This was not sent
plain-updated = Countersign has been updated; reload this page, and send the form again.
plain-what-you-typed = What you typed
plain-reload = Reload the page
plain-too-many-requests = Too many requests. Try again in a minute.
plain-cross-site = This request came from another site. Open Countersign at its own address.
plain-too-slow = The request stopped arriving. Check your connection, and send it again.
plain-not-utf8 = The form is not valid UTF-8.
plain-not-complete = The form is not complete.
plain-takes-no-files = This form takes no files.
plain-file-too-large = The file is larger than this field allows.
plain-too-much-text = A form may have at most { $count } bytes of text.

## The end of the pages

## Batches

batch-count = { $count }
batch-title = { $count ->
    [one] { $name }: { $count } request
   *[other] { $name }: { $count } requests
}
batch-named = { $name }, { $time }
batch-back-to-one = Back to a single request
batch-lead = Each person gets a request of their own, submitted by you. You see the whole list before anything is sent.
batch-lead-rows = Each row of your file becomes a request of its own. You see the whole list before anything is sent.
batch-needs-scripts = This page needs JavaScript.
batch-who = Who is it for?
batch-rows = The rows
batch-find = Find a person
batch-find-help = Each one that you choose is added below.
batch-addresses = E-mail addresses
batch-addresses-help = Paste them from a mail or a spreadsheet.
batch-group = The members of a group
batch-reports = Everyone who reports to me
batch-file = A file with a row for each
batch-file-help = CSV or xlsx, for answers that differ.
batch-template = Download a template for the file
batch-person-heading = E-mail
batch-common = The same for all
batch-common-help = A cell in the file comes before the answer here.
batch-check = Check the list
batch-preview = What would be submitted
batch-own-answers = Own answers
batch-row-ready = Ready
batch-has-problems = { $count ->
    [one] One row has a problem. Correct it and check again: all are submitted, or none.
   *[other] { $count } rows have problems. Correct them and check again: all are submitted, or none.
}
batch-submit = { $count ->
    [one] Submit { $count } request
   *[other] Submit { $count } requests
}
batch-size = A batch has 1 to { $most } requests, and this one has { $count }.
batch-nobody = The list is empty: nobody is named, and nobody was found in the group or among your reports.
batch-no-header = The file has no row of headings that fit this form. Start from the template.
batch-no-person-column = The file needs a column "E-mail" with the address of each person.
batch-unknown-column = This form has no field for the column "{ $heading }". Rename it as in the template, or remove it.
batch-column-twice = Two columns have a heading like "{ $heading }". Remove one.
batch-cell-without-heading = Row { $row } has a cell under no heading. Is a comma not in quotes?
batch-cell-damaged = Row { $row } has "{ $cell }", where the spreadsheet has lost something. Correct it, and save the file as xlsx or as CSV in UTF-8.
batch-not-an-address = Give this person's e-mail address.
batch-row-twice = This person is in an earlier row too. Keep one of the two.
batch-progress = { $finished } of { $total } finished
batch-requests = Its requests
batch-cancel = Cancel the batch
batch-cancel-confirm = Yes, cancel them
batch-cancel-consequence = { $count ->
    [one] The one unfinished request that you may cancel is cancelled, and cannot be reopened.
   *[other] The { $count } unfinished requests that you may cancel are cancelled, and cannot be reopened.
}
batch-waiting = Waiting for you
batch-approving-help = Select all, and untick those to leave out. They go on waiting; open one to reject it or send it back.
batch-completing-help = Select all, and untick those that are not done yet. They go on waiting.
batch-open-this-one = It is on hold, or has more to read or to fill in. Open it to go on.
batch-choose-some = Select 1 to { $most } requests.
batch-decided = { $count ->
    [one] Recorded for { $count } request.
   *[other] Recorded for { $count } requests.
}
batch-not-decided = { $count ->
    [one] Nothing was recorded for { $count } request, which has changed meanwhile.
   *[other] Nothing was recorded for { $count } requests, which have changed meanwhile.
}
