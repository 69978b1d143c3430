{-# LANGUAGE NoImplicitPrelude #-}
module GHC.Exts
  ( Char, Double, Int, Constraint, Multiplicity (..), FUN
  )
where

import GHC.Internal.Base
