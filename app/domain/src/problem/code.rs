//! The codes of the API's errors. Programs rely on their spelling, so add to them and never change one.

use crate::workflows::reader::keywords;

keywords! {
    ErrorCode {
        AccessConflict = "ACCESS_CONFLICT",
        AlreadyDecided = "ALREADY_DECIDED",
        AlreadyRequested = "ALREADY_REQUESTED",
        /// A decision was made on older answers. `errors` has each field that changed.
        AnswersChanged = "ANSWERS_CHANGED",
        ApprovalClosed = "APPROVAL_CLOSED",
        AttributesChanged = "ATTRIBUTES_CHANGED",
        BuiltInRole = "BUILT_IN_ROLE",
        /// The request waited too long for a lock, or for its turn to transfer a file.
        Busy = "BUSY",
        CodeNeeded = "CODE_NEEDED",
        CrossSiteRequest = "CROSS_SITE_REQUEST",
        DelegationOverlaps = "DELEGATION_OVERLAPS",
        DraftChanged = "DRAFT_CHANGED",
        DuplicateEmail = "DUPLICATE_EMAIL",
        DuplicateIdentity = "DUPLICATE_IDENTITY",
        DuplicateKey = "DUPLICATE_KEY",
        DuplicateName = "DUPLICATE_NAME",
        DuplicateSlug = "DUPLICATE_SLUG",
        EditConflict = "EDIT_CONFLICT",
        Forbidden = "FORBIDDEN",
        FormOutdated = "FORM_OUTDATED",
        HasAccount = "HAS_ACCOUNT",
        IdempotencyKeyReused = "IDEMPOTENCY_KEY_REUSED",
        Internal = "INTERNAL",
        Invalid = "INVALID",
        InUse = "IN_USE",
        LastAdministrator = "LAST_ADMINISTRATOR",
        LinkClosed = "LINK_CLOSED",
        LinkExpired = "LINK_EXPIRED",
        MethodNotAllowed = "METHOD_NOT_ALLOWED",
        NotAMember = "NOT_A_MEMBER",
        NotFound = "NOT_FOUND",
        NotSignedIn = "NOT_SIGNED_IN",
        NoManagers = "NO_MANAGERS",
        OnBehalfOfForbidden = "ON_BEHALF_OF_FORBIDDEN",
        ProviderError = "PROVIDER_ERROR",
        Reloaded = "RELOADED",
        SelfApprovalForbidden = "SELF_APPROVAL_FORBIDDEN",
        SignInExpired = "SIGN_IN_EXPIRED",
        SignInRefused = "SIGN_IN_REFUSED",
        SignInRequired = "SIGN_IN_REQUIRED",
        StorageUnavailable = "STORAGE_UNAVAILABLE",
        TargetNotAllowed = "TARGET_NOT_ALLOWED",
        TaskClaimed = "TASK_CLAIMED",
        TooFast = "TOO_FAST",
        TooLarge = "TOO_LARGE",
        TooManyFiles = "TOO_MANY_FILES",
        /// The request's body stopped arriving.
        TooSlow = "TOO_SLOW",
        Unavailable = "UNAVAILABLE",
        UnknownProvider = "UNKNOWN_PROVIDER",
        Unreachable = "UNREACHABLE",
        /// The page and the server are of different builds.
        Updated = "UPDATED",
        WorkflowArchived = "WORKFLOW_ARCHIVED",
        WorkflowClosed = "WORKFLOW_CLOSED",
        WorkflowDisabled = "WORKFLOW_DISABLED",
        WrongState = "WRONG_STATE",
        // The values of `scimType`, from RFC 7644.
        ScimInvalidFilter = "invalidFilter",
        ScimInvalidPath = "invalidPath",
        ScimInvalidSyntax = "invalidSyntax",
        ScimInvalidValue = "invalidValue",
        ScimMutability = "mutability",
        ScimNoTarget = "noTarget",
        /// What a page makes of a code from a newer server. No server sends it.
        #[serde(other)]
        Unknown = "UNKNOWN",
    }
}

impl ErrorCode {
    pub fn is_scim_type(self) -> bool {
        self.as_str().starts_with(char::is_lowercase)
    }

    /// Whether something with that name, key or address exists already.
    pub fn is_duplicate(self) -> bool {
        matches!(
            self,
            Self::DuplicateEmail
                | Self::DuplicateIdentity
                | Self::DuplicateKey
                | Self::DuplicateName
                | Self::DuplicateSlug
        )
    }
}
