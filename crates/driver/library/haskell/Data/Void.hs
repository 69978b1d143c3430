{-# LANGUAGE NoImplicitPrelude #-}
module Data.Void
  ( Void, absurd
  )
where

import GHC.Internal.Base

data Void deriving (Eq, Ord, Show)

absurd :: Void -> a
absurd nothing = case nothing of {}
