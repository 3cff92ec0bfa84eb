//! What can go wrong, as types.

use std::io;
use std::path::{Path, PathBuf};

/// Why compressing or decompressing failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read")]
    Read(#[source] io::Error),
    /// The writer failed.
    #[error("cannot write")]
    Write(#[source] io::Error),
    /// The input is not valid huff data.
    #[error("{cause} (at offset {offset})")]
    #[non_exhaustive]
    Invalid {
        /// Where the faulty frame or block starts in the compressed input, or where that ends
        /// if it is [`Cause::Truncated`].
        offset: u64,
        /// How many bytes of the original come before the fault.
        original_offset: u64,
        /// What is wrong there.
        cause: Cause,
    },
    /// The range asked for starts past the end of the original, or a part that must be filled
    /// reaches past it.
    #[error("the range starts past the end: the original has {size} bytes")]
    #[non_exhaustive]
    RangePastEnd {
        /// The size of the original.
        size: u64,
    },
    /// The output `Vec` could not grow.
    #[error("the decompressed data does not fit in memory")]
    OutOfMemory,
    /// The output does not fit the slice given, or the original is larger than
    /// [`Options::limit`](crate::Options::limit).
    #[error("the output is larger than the limit of {limit} bytes")]
    #[non_exhaustive]
    TooLarge {
        /// The length of the slice, or the limit.
        limit: u64,
    },
    /// The function given to [`Options::stop_when`](crate::Options::stop_when) ended the call.
    #[error("stopped on request")]
    Stopped,
    /// The [`Base`](crate::Base) is missing, is not the right one, or cannot be read.
    #[error(transparent)]
    Base(#[from] BaseError),
}

/// What is wrong with the base in an [`Error::Base`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BaseError {
    /// The data was compressed against a base, and none was given.
    #[error("the base is missing: this was compressed against {}", wanted(*size, folder, name))]
    #[non_exhaustive]
    Missing {
        /// The size of the base that is needed, or of one file of it.
        size: u64,
        /// If the base is a folder, its name, which may be empty.
        folder: Option<String>,
        /// The name that the file or the folder had, if that was recorded.
        name: Option<String>,
    },
    /// The base given is shorter than the one that is needed.
    #[error(
        "the base is shorter than the one this was compressed against: {size} bytes, not {expected}"
    )]
    #[non_exhaustive]
    Shorter {
        /// The size of the base given.
        size: u64,
        /// The size of the base that is needed.
        expected: u64,
    },
    /// The bytes that a block needs of the base fail their checksum.
    #[error("the base is different from the one this was compressed against")]
    #[non_exhaustive]
    Different {
        /// How many bytes of the original come before that block.
        original_offset: u64,
    },
    /// Reading the base failed.
    #[error("cannot read the base")]
    Read(#[source] io::Error),
    /// The base lacks a file that is needed.
    #[error("the base has no file {}", if name.is_empty() { "of this one's name" } else { name })]
    #[non_exhaustive]
    Absent {
        /// The file's path in the base's folder. It is empty if the data does not say.
        name: String,
    },
    /// The base is compressed, and is damaged or needs a newer huff.
    #[error("cannot decompress the base: {cause} (at offset {offset})")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong with it.
        cause: Cause,
        /// Where that is in the compressed base.
        offset: u64,
    },
    /// The base is compressed against another, which is not beside it.
    #[error("the base needs its own base {name}, which is not beside it")]
    #[non_exhaustive]
    NoSibling {
        /// The name that was looked for.
        name: String,
    },
    /// [`Base::find`](crate::Base::find) has not found the base that a file has recorded.
    #[error("its base {name} is gone, or is not beside it")]
    #[non_exhaustive]
    NotFound {
        /// The name that was looked for.
        name: String,
    },
    /// A compressed base needs itself, at once or through others.
    #[error("the chain of bases is a loop, which leads back to this file")]
    Loop,
    /// No call gives this, since a chain may have any length.
    #[error("the chain has too many bases; decompress one of them first")]
    TooDeep,
    /// One block needs more of a chain of compressed bases than memory may hold, and a temporary file
    /// could not take its place.
    #[error(
        "the parts needed are scattered all over the chain of bases, and there is no room for it in \
         the folder for temporary files; set TMPDIR, or decompress the base first"
    )]
    Scattered,
    /// The base was written to or replaced after it was opened.
    #[error("the base changed while it was in use")]
    Changed,
    /// The fault lies in one file of a folder, or in a base further down a chain.
    #[error("{}: {error}{}", path.display(), reason(error))]
    #[non_exhaustive]
    File {
        /// The path of that file or base.
        path: PathBuf,
        /// What is wrong with it. This is never another `File`.
        error: Box<BaseError>,
    },
}

impl BaseError {
    /// The same error again. It is no `Clone`, because an `io::Error` is none.
    pub(crate) fn again(&self) -> Self {
        match *self {
            Self::Missing { size, ref folder, ref name } => {
                Self::Missing { size, folder: folder.clone(), name: name.clone() }
            }
            Self::Shorter { size, expected } => Self::Shorter { size, expected },
            Self::Different { original_offset } => Self::Different { original_offset },
            Self::Read(ref error) => Self::Read(match error.raw_os_error() {
                Some(code) => io::Error::from_raw_os_error(code),
                None => io::Error::new(error.kind(), error.to_string()),
            }),
            Self::Absent { ref name } => Self::Absent { name: name.clone() },
            Self::Invalid { cause, offset } => Self::Invalid { cause, offset },
            Self::NoSibling { ref name } => Self::NoSibling { name: name.clone() },
            Self::NotFound { ref name } => Self::NotFound { name: name.clone() },
            Self::Loop => Self::Loop,
            Self::TooDeep => Self::TooDeep,
            Self::Scattered => Self::Scattered,
            Self::Changed => Self::Changed,
            Self::File { ref path, ref error } => error.again().in_file(Some(path)),
        }
    }

    /// Adds the `path` of the file at fault. An error that names one further down the chain stays as it is.
    pub(crate) fn in_file(self, path: Option<&Path>) -> Self {
        match (path, self) {
            (None, error) | (_, error @ (Self::File { .. } | Self::Scattered)) => error,
            (Some(path), error) => Self::File { path: path.to_owned(), error: Box::new(error) },
        }
    }
}

fn wanted(size: u64, folder: &Option<String>, name: &Option<String>) -> String {
    match (folder, name) {
        (None, None) => format!("a file of {size} bytes"),
        (None, Some(name)) => format!("a file of {size} bytes named {name}"),
        (Some(_), None) => "a folder".into(),
        (Some(_), Some(name)) => format!("the folder {name}"),
    }
}

/// What the system said, if `error` has that as its source.
fn reason(error: &BaseError) -> String {
    std::error::Error::source(error).map(|source| format!(": {source}")).unwrap_or_default()
}

/// What is wrong with the input of an [`Error::Invalid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// There is no input at all.
    #[error("not a huff file: it is empty")]
    Empty,
    /// The input does not start with huff's magic number.
    #[error("not a huff file")]
    NotHuff,
    /// The input starts with the magic number of the format named, such as `"gzip"`.
    #[error("not a huff file: it is in {0} format")]
    OtherFormat(&'static str),
    /// The frame has this format version, which is not known yet.
    #[error("unknown format version {0}: a newer huff is needed")]
    UnknownVersion(u8),
    /// An intact block is of this kind, which is not known yet.
    #[error("unknown block kind {0}: a newer huff is needed")]
    UnknownBlockKind(u8),
    /// The input ends inside a frame.
    #[error("truncated: the data stops before its end mark")]
    Truncated,
    /// A frame is followed by something other than zeros or another frame.
    #[error("trailing bytes after the end of the compressed data")]
    TrailingBytes,
    /// A header is damaged, or blocks were dropped, repeated or swapped.
    #[error("damaged: a header fails its checksum, or blocks are missing or out of order")]
    HeaderChecksum,
    /// A block's payload is damaged.
    #[error("damaged: a block fails its checksum")]
    PayloadChecksum,
    /// The checksums hold, but a block breaks the rule of the format that the text describes.
    /// The text is for people, and may change.
    #[error("invalid block: {0}")]
    Malformed(&'static str),
    /// An intact block has a step of this kind in its plan, which is not known yet.
    #[error("unknown step {0} in a plan: a newer huff is needed")]
    UnknownStep(u8),
}

impl Cause {
    pub(crate) fn at(self, offset: u64, original_offset: u64) -> Error {
        Error::Invalid { offset, original_offset, cause: self }
    }
}

/// The reader's or writer's own error if there is one, and otherwise an `io::Error` that wraps
/// this one, for [`io::Error::downcast`].
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(inner) | Error::Write(inner) => return inner,
            Error::Base(BaseError::Read(ref inner)) => inner.kind(),
            Error::Base(_) => io::ErrorKind::InvalidInput,
            Error::Invalid { cause: Cause::Empty | Cause::Truncated, .. } => {
                io::ErrorKind::UnexpectedEof
            }
            Error::Invalid { .. } => io::ErrorKind::InvalidData,
            Error::RangePastEnd { .. } => io::ErrorKind::InvalidInput,
            Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            Error::TooLarge { .. } => io::ErrorKind::FileTooLarge,
            // Not `Interrupted`, which callers answer by trying again.
            Error::Stopped => io::ErrorKind::Other,
        };
        io::Error::new(kind, error)
    }
}

/// A rule of the format that a block with correct checksums can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    BlockSize,
    PayloadSize,
    PayloadShort,
    PayloadLong,
    NumberTooLong,
    StreamKind,
    CodeLength,
    NoCode,
    Overfull,
    Underfull,
    SegmentTooShort,
    StreamLengths,
    NumberFormat,
    StreamCount,
    ContextList,
    NoSuchStream,
    StreamDrained,
    ExtentCount,
    ExtentLengths,
    ExtentOutside,
    ExtentFile,
    FileCount,
    BaseName,
    Cast,
    BaseContent,
    Bounds,
    Nesting,
    ListKind,
    RecordSize,
    FieldFormat,
    Reference,
    DictionarySize,
    Index,
    Anchor,
    RunLengths,
    BwtContexts,
    UnknownStep(u8),
    StepFormat,
    PlanSize,
    ColumnLength,
    Bitmask,
    Context,
    Repeat,
    NoChannel,
    MatchLengths,
    MatchOffset,
    Literals,
    TextSize,
    TextCount,
    TextHead,
    TextStrings,
    TextHole,
    TextFormat,
    TextReference,
    Content,
}

impl From<Flaw> for Cause {
    fn from(flaw: Flaw) -> Self {
        Cause::Malformed(match flaw {
            Flaw::UnknownStep(step) => return Cause::UnknownStep(step),
            Flaw::StepFormat => "a step of its plan has no known format",
            Flaw::PlanSize => "its plan is past the limits",
            Flaw::ColumnLength => "the length of a column does not suit its step",
            Flaw::Bitmask => "a bitmask has ones past the end of its column",
            Flaw::Context => "its contexts do not fit their columns",
            Flaw::Repeat => "a repeat is of no known kind or reaches before its column",
            Flaw::NoChannel => "a step reads an earlier channel that is not there",
            Flaw::MatchLengths => "the lengths of its matches and literals do not add up",
            Flaw::MatchOffset => "a match reaches back further than it may",
            Flaw::Literals => "its literals have no known coding",
            Flaw::TextSize => "its rows and values do not add up to its size",
            Flaw::TextCount => "it has too many or too few rows or values",
            Flaw::TextHead => "it has too many columns, or one has no known coding",
            Flaw::TextStrings => "its strings do not fit its columns",
            Flaw::TextHole => "a hole of a template belongs to no column",
            Flaw::TextFormat => "a number format is too long",
            Flaw::TextReference => "a column refers to no earlier one of its length",
            Flaw::Content => "it does not give the content that it states",
            Flaw::BlockSize => "its original size is not between 1 byte and 1 MiB",
            Flaw::PayloadSize => "its payload size does not fit its original size",
            Flaw::PayloadShort => "its payload ends too early",
            Flaw::PayloadLong => "its payload has bytes left over",
            Flaw::NumberTooLong => "a number in it has too many bits",
            Flaw::StreamKind => "a stream is of no known kind",
            Flaw::CodeLength => "a code length is past the limit",
            Flaw::NoCode => "a code gives all 256 bytes 8 bits",
            Flaw::Overfull => "code lengths over-fill the tree",
            Flaw::Underfull => "code lengths under-fill the tree",
            Flaw::SegmentTooShort => "a segment is too short",
            Flaw::StreamLengths => "stream lengths do not add up",
            Flaw::NumberFormat => "its planes have no known number format",
            Flaw::StreamCount => "it does not have 1 to 1,024 streams",
            Flaw::ContextList => "its context map lists a context that cannot occur",
            Flaw::NoSuchStream => "its context map points to no stream",
            Flaw::Nesting => "sparse streams are nested too deeply",
            Flaw::ListKind => "a list of numbers is of no known kind",
            Flaw::RecordSize => "its record size does not fit its fields or its size",
            Flaw::FieldFormat => "a field has no known format",
            Flaw::Reference => "a field refers to no earlier field of its width",
            Flaw::DictionarySize => "a dictionary is empty or too long",
            Flaw::Index => "an index lies past the end of its dictionary",
            Flaw::Anchor => "a starting point lies past its last row",
            Flaw::RunLengths => "the lengths of its runs do not add up",
            Flaw::BwtContexts => "a list does not fit its contexts",
            Flaw::StreamDrained => "its context map drains a stream",
            Flaw::ExtentCount => "it has too many or too few extents of the base",
            Flaw::ExtentLengths => "the lengths of its extents do not add up",
            Flaw::ExtentOutside => "an extent reaches past the end of the base",
            Flaw::ExtentFile => "an extent lies in no file of the base",
            Flaw::FileCount => "it does not list 1 to 4,096 files of the base",
            Flaw::BaseName => "a name of the base is not a plain name",
            Flaw::Cast => "an extent has no known cast",
            Flaw::BaseContent => "its differences do not give the content that it states",
            Flaw::Bounds => "its contexts are too many or out of order",
        })
    }
}
