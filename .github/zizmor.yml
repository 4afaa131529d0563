rules:
  unpinned-uses:
    config:
      # These publishers are followed by release tag; any other action needs a commit hash.
      policies:
        actions/*: ref-pin
        pypa/*: ref-pin
        PyO3/*: ref-pin
