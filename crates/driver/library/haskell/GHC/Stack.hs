{-# LANGUAGE NoImplicitPrelude #-}
module GHC.Stack
  ( HasCallStack
  )
where

import GHC.Internal.Base
