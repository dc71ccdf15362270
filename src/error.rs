//! The one error type.

/// The result of any call of this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Who can do something about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is bad or beyond a stated limit.
    Input,
    /// The job needs more memory than it may use.
    Memory,
    /// The job failed: a mismatch, an I/O error, a damaged file.
    Failure,
    /// The job was cancelled.
    Interrupted,
}

/// A failed call. Its message is one line that names the input and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    is_undefined: bool,
}

impl Error {
    /// An error of the given kind, as a callback may need to return.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), is_undefined: false }
    }

    /// The kind of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// The refusal of an argument that is proven to lie outside a domain or at a pole, not beyond a limit.
    pub(crate) fn undefined(message: impl Into<String>) -> Self {
        Self { is_undefined: true, ..Self::input(message) }
    }

    pub(crate) fn is_undefined(&self) -> bool {
        self.is_undefined
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    /// Puts `subject: ` before the message.
    pub(crate) fn about(self, subject: impl std::fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}
