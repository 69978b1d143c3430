{-# LANGUAGE NoImplicitPrelude #-}
module Data.Kind
  ( Type, Constraint, FUN
  )
where

import GHC.Internal.Base
