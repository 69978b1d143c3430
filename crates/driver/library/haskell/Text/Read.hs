{-# LANGUAGE NoImplicitPrelude #-}
module Text.Read
  ( Read (..), ReadS, reads, read, readMaybe
  )
where

import GHC.Internal.Base
