### English, the source of the other languages. See docs/languages.md.

# The language's name, in itself.
language-name = English

## Lists

list-and = { $first } and { $last }
list-or = { $first } or { $last }
list-comma = { $first }, { $last }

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

## Steps

# The name of a step that its author has not named.
step-type = { $kind ->
    [approval] Approval
    [task] Task
    [group_add] Add to group
    [group_remove] Remove from group
    [notification] Notification
    [condition] Condition
    [switch] Switch
    [fork] Fork
    [join] Join
    [wait] Wait
    [transform] Script
    [user_create] Create person
    [profile_update] Update profile
    [callback] Outside service
    [connector] Connector
   *[end] End
}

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
catalog-setup-request-advice = It appears below once it is published. To let HR request for others, give them a role with workflow:submit_on_behalf_of, under Settings.
catalog-no-longer-submitter = You may no longer submit this kind of request. You can still cancel it.

## Branding

## Pages

## The end of the pages
