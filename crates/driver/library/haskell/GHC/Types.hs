{-# LANGUAGE NoImplicitPrelude #-}
module GHC.Types
  ( Bool (..), Char, Double, IO, Int, Ordering (..), Type, Constraint, Multiplicity (..)
  )
where

import GHC.Internal.Base
