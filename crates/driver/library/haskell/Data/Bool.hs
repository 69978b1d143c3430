{-# LANGUAGE NoImplicitPrelude #-}
module Data.Bool
  ( Bool (..), (&&), (||), not, otherwise, bool
  )
where

import GHC.Internal.Base

bool :: a -> a -> Bool -> a
bool no yes condition = if condition then yes else no
