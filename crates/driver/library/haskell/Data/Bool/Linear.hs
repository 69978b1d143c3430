{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Bool.Linear
  ( Bool (..), (&&), (||), not, otherwise
  )
where

import GHC.Internal.Base (Bool (..), otherwise)
import Data.Unrestricted.Linear

infixr 3 &&
infixr 2 ||

(&&), (||) :: Bool %1 -> Bool %1 -> Bool
a && b = if a then b else lseq b False
a || b = if a then lseq b True else b

not :: Bool %1 -> Bool
not a = if a then False else True
